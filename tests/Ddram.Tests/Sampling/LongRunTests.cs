using Ddram.Sampling;
using Ddram.Sampling.Schedules;
using Ddram.Sampling.Solvers;
using Ddram.Sampling.Steps;
using static Ddram.Tests.Sampling.Plans;

namespace Ddram.Tests.Sampling;

/// <summary>The short cuts by which a long run is resolved must give what the long way gives, since job ids hold it.</summary>
public sealed class LongRunTests
{
    [Fact]
    public void Guided_calls_are_counted_as_the_whole_plan_counts_them()
    {
        ulong[] seeds = [0, 1, 2, 3, 4, 5, 6];
        LevelWindow[] windows = [new(0, null), new(0.3, 5), new(1, 1.2), new(0.002, 80), new(90, null)];
        var samplers =
            from solver in Solver.All.Names
            from steps in new[] { 1, 3, 40 }
            from churn in new[] { 0, 40 }
            from model in new[]
            {
                new NoiseRange(),
                new NoiseRange { IsIddpm = true },
            }
            select SamplerOf($"'solver': '{solver}', 'steps': {steps}, 'churn': {{'amount': {churn}}}", model);

        Assert.All(samplers, sampler =>
            Assert.Equal(
                windows.Select(window => new WindowCalls(window, seeds).Of(sampler.Plan)),
                windows.Select(window => sampler.CallsWithin(window, seeds))
            )
        );
    }

    [Fact]
    public void A_level_moves_to_the_nearest_of_all_iddpm_levels()
    {
        var levelAt = IddpmLevels.EvenInIndex(0, double.MaxValue);
        double[] levels = [.. Enumerable.Range(0, 1000).Select(i => levelAt(i / 999.0))];
        double[] sigmas = [1e-9, 1e12, .. levels, .. levels.Zip(levels.Skip(1), (high, low) => (high + low) / 2)];

        Assert.Equal(
            sigmas.Select(sigma => levels.MinBy(level => Math.Abs(level - sigma))),
            sigmas.Select(IddpmLevels.Nearest)
        );
    }
}
