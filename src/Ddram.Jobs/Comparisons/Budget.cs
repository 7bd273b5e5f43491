using Ddram.Jobs.Results;

namespace Ddram.Jobs.Comparisons;

/// <summary>Runs that cost the same, to within one call.</summary>
internal sealed class Budget(IReadOnlyList<RunResult> runs)
{
    /// <summary>In the job's order.</summary>
    public IReadOnlyList<RunResult> Runs => runs;

    public double Lowest { get; } = runs.Min(run => run.Cost);

    public double Highest { get; } = runs.Max(run => run.Cost);

    /// <summary>As in 16, or 15–16.</summary>
    public string Calls =>
        Lowest == Highest ? Amounts.Calls(Lowest) : $"{Amounts.Calls(Lowest)}–{Amounts.Calls(Highest)}";

    /// <summary>
    /// Groups the runs that finished, from the cheapest up. A budget also holds the runs that fall one call short of
    /// it, since a solver that makes two calls a step may be unable to spend the last one.
    /// </summary>
    public static List<Budget> Of(IEnumerable<RunResult> runs)
    {
        var budgets = new List<Budget>();
        var remaining = runs.Where(run => run.Error is null).ToList();
        while (remaining.Count > 0)
        {
            var dearest = remaining.OrderByDescending(run => run.Cost).First();
            var lowest = dearest.Cost - CostOfOneCall(dearest);
            budgets.Insert(0, new Budget(remaining.FindAll(run => run.Cost >= lowest)));
            remaining.RemoveAll(run => run.Cost >= lowest);
        }

        return budgets;
    }

    public bool Holds(RunResult run) => run.Cost >= Lowest && run.Cost <= Highest;

    // A guided call of the denoiser takes two networks.
    private static int CostOfOneCall(RunResult run) => run.NetworkCalls > run.Nfe ? 2 : 1;
}
