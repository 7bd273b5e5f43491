namespace Ddram.Sampling.Schedules;

/// <summary>Of the 40 levels of an <c>edm</c> schedule, the first and every ⌊40/steps⌋-th, as diffusers picks them.</summary>
internal sealed class ConsistencySchedule : Schedule
{
    private const int Candidates = 40;

    public override double? SigmaMin => EvenSchedule.Edm.SigmaMin;

    public override double? SigmaMax => EvenSchedule.Edm.SigmaMax;

    public override IEnumerable<double> Levels(SamplerOptions sampler, NoiseRange model)
    {
        RefuseStopEarly(sampler);
        var steps = sampler.Steps!.Value;
        if (steps > Candidates)
        {
            // Another model may bring another schedule.
            throw new SamplerException(
                "steps",
                $"the consistency schedule has {Candidates} levels. Take fewer steps, or give another schedule."
            )
            {
                DependsOnModel = true,
            };
        }

        double[] candidates = [.. EvenSchedule.Edm.Levels(sampler with { Steps = Candidates, Rho = 7 }, model)];
        return Enumerable.Range(0, steps).Select(i => candidates[i * (Candidates / steps)]);
    }
}
