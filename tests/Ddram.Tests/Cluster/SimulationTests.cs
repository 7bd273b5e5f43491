using Ddram.Tests.Services;

namespace Ddram.Tests.Cluster;

/// <summary>Runs tests/Ddram.Simulation. Given one seed, that program prints every event.</summary>
public sealed class SimulationTests
{
    [Fact]
    public async Task Under_random_faults_every_job_ends_with_the_faultless_result_and_loses_nothing()
    {
        var summary = await SimulateAsync(firstSeed: 1, count: 300);

        Assert.Contains("300 of 300 seeds passed", summary);
        Assert.All(
            [
                "deaths after a write",
                "dropped messages",
                "repairs",
                "gc",
                "leaders cut off for good",
                "evictions",
                "refused writes",
                "versions are hashes",
            ],
            kind => Assert.Matches($"{kind}: [1-9]", summary)
        );
    }

    [Fact]
    public async Task A_seed_gives_the_same_events_each_time() =>
        Assert.Equal(await SimulateAsync(firstSeed: 7, count: 1), await SimulateAsync(firstSeed: 7, count: 1));

    private static Task<string> SimulateAsync(int firstSeed, int count) =>
        ChildProcess.RunAsync(
            "dotnet",
            Path.Combine(AppContext.BaseDirectory, "Ddram.Simulation.dll"),
            $"{firstSeed}",
            $"{count}"
        );
}
