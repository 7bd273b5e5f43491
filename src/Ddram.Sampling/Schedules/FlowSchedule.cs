namespace Ddram.Sampling.Schedules;

/// <summary>Even steps in a flow model's time t = 1/(1 + σ), from <c>sigmaMax</c> to t = 1.</summary>
internal sealed class FlowSchedule : Schedule
{
    // A flow starts at t = 0, where σ is infinite. This stands in for that.
    public override double? SigmaMax => 1e5;

    public override IEnumerable<double> Levels(SamplerOptions sampler, NoiseRange model)
    {
        RefuseStopEarly(sampler);
        var steps = sampler.Steps!.Value;
        var max = sampler.SigmaMax!.Value;

        // σ = (1 − t)/t at t = t₀ + i·(1 − t₀)/steps, rearranged so that nothing cancels.
        return Enumerable.Range(0, steps).Select(i => max * ((steps - i) / (steps + (i * max))));
    }
}
