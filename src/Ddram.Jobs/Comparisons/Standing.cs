using Ddram.Jobs.Results;

namespace Ddram.Jobs.Comparisons;

/// <summary>What a run costs, and how well it scores under one metric. Lower is better for both.</summary>
internal readonly record struct Standing(double Cost, double Distance)
{
    public static Standing Of(RunResult run, int metric) => new(run.Cost, run.Metrics[metric].Estimate);

    /// <summary>Whether no other run is better for the same cost or less, nor as good for less.</summary>
    public bool IsBestForCost(IEnumerable<Standing> all)
    {
        var run = this;
        return !all.Any(other => other != run && other.Cost <= run.Cost && other.Distance <= run.Distance);
    }
}
