using Ddram.Sampling.Processes;

namespace Ddram.Sampling.Schedules;

/// <summary>Even steps in a flow model's time that stop short of σ = 0, and leave the rest to the last step.</summary>
/// <param name="defaultMin">The default of <c>sigmaMin</c>, if the schedule uses that key.</param>
/// <param name="lowest">Gives the last level, before it is shifted.</param>
internal sealed class ShortFlowSchedule(double? defaultMin, Func<SamplerOptions, double> lowest) : FlowSchedule
{
    public const string FlowMatchName = "flow-match";

    /// <summary>That of SiT's SDE sampler, whose last step takes 0.04 of the time.</summary>
    public static ShortFlowSchedule Sit { get; } = new(0.04 / 0.96, sampler => sampler.SigmaMin!.Value);

    /// <summary>
    /// That of diffusers' FlowMatch schedulers. They end at the lowest of 1,000 timesteps, which they shift twice.
    /// </summary>
    public static ShortFlowSchedule FlowMatch { get; } = new(null, sampler => (sampler.Shift ?? 1) / 999);

    public override double? SigmaMin => defaultMin;

    protected override IEnumerable<double> Unshifted(SamplerOptions sampler, double max)
    {
        var min = lowest(sampler);
        if (min >= max)
        {
            throw new SamplerException("sigmaMax", $"the first level, {max}, must be above the last, {min}.");
        }

        var steps = sampler.Steps!.Value;
        var first = FlowProcess.DataShare(max);
        var last = FlowProcess.DataShare(min);
        double Level(int i) => (1 / double.Lerp(first, last, (double)i / (steps - 1))) - 1;

        return Enumerable.Range(0, steps).Select(i => i == 0 ? max : Level(i));
    }
}
