namespace Ddram.Sampling.Schedules;

/// <summary>Even steps in a flow model's time, from <c>sigmaMax</c> to σ = 0. Each level is then shifted.</summary>
internal class FlowSchedule : Schedule
{
    // A flow starts at pure noise, where σ is infinite. This stands in for that.
    public override double? SigmaMax => 1e5;

    public sealed override IEnumerable<double> Levels(SamplerOptions sampler, NoiseRange model)
    {
        RefuseStopEarly(sampler);
        var shift = sampler.Shift ?? 1;

        // The first level must stay within the model's range once it is shifted.
        var max = Math.Min(sampler.SigmaMax!.Value, model.Max / shift ?? double.PositiveInfinity);
        return Unshifted(sampler, max).Select(level => shift * level);
    }

    protected virtual IEnumerable<double> Unshifted(SamplerOptions sampler, double max)
    {
        var steps = sampler.Steps!.Value;

        // σ = (1 − t)/t at t = t₀ + i·(1 − t₀)/steps, rearranged so that nothing cancels.
        return Enumerable.Range(0, steps).Select(i => max * ((steps - i) / (steps + (i * max))));
    }
}
