using Ddram.Jobs;
using Ddram.Jobs.Comparisons;
using Ddram.Jobs.Results;

namespace Ddram.Report.Page;

/// <summary>
/// The best run that a budget can buy, and how it fares against the others. A run from a cheaper budget takes part too,
/// so no run is called best while a better one costs no more.
/// </summary>
internal sealed class Contest
{
    private readonly RunLabels _labels;
    private readonly List<Lead> _leads;

    private Contest(Budget budget, List<Lead> leads, RunLabels labels)
    {
        Budget = budget;
        _leads = leads;
        _labels = labels;

        // Two samplers can be one method, and give the very same distance. They share the lead, if there is anyone
        // else to lead.
        var allAreTied = leads.TrueForAll(lead => lead.Gap == 0);
        Ties = allAreTied ? [] : leads.FindAll(lead => lead.Gap == 0);
        Rivals = leads[Ties.Count..];
    }

    public Budget Budget { get; }

    public RunResult Leader => _leads[0].Better;

    /// <summary>The leader against each run that does not share its lead, the nearest first.</summary>
    public List<Lead> Rivals { get; }

    /// <summary>The least certain lead. A noisy rival may be unbeaten even though a nearer one is beaten.</summary>
    public Lead Closest => Rivals.Find(lead => !lead.IsClear) ?? Rivals[0];

    /// <summary>The leader's solver, if there are runs of other solvers and the leader beats them all.</summary>
    public string? BestSolver
    {
        get
        {
            var otherSolvers = _leads.FindAll(lead => lead.Worse.Sampler.Solver != Leader.Sampler.Solver);
            var beatsAll = otherSolvers.Count > 0 && otherSolvers.TrueForAll(lead => lead.IsClear);
            return beatsAll ? Leader.Sampler.Solver : null;
        }
    }

    public string LeaderName =>
        Ties switch
        {
            [] => Name(Leader),
            [var tie] => $"{Name(Leader)} (tied with {Name(tie.Worse)})",
            _ => $"{Name(Leader)} (tied with {Ties.Count} others)",
        };

    private List<Lead> Ties { get; }

    /// <summary>A contest for each budget whose leader was compared with another run.</summary>
    /// <param name="ranked">The finished runs, the best first.</param>
    public static List<Contest> Of(List<RunResult> ranked, List<Lead> leads, RunLabels labels)
    {
        var contests = new List<Contest>();
        var leadsOf = leads.ToLookup(lead => lead.Better.Directory);
        foreach (var budget in Budget.Of(ranked))
        {
            var leader = ranked.First(run => run.Cost <= budget.Highest);
            var decidedHere = leadsOf[leader.Directory]
                .Where(lead => lead.Worse.Cost <= budget.Highest)
                .Where(lead => budget.Holds(lead.Better) || budget.Holds(lead.Worse))
                .OrderBy(lead => lead.Gap)
                .ToList();
            if (decidedHere.Count > 0)
            {
                contests.Add(new Contest(budget, decidedHere, labels));
            }
        }

        return contests;
    }

    /// <summary>A run's label, with its cost if it comes from a cheaper budget.</summary>
    public string Name(RunResult run) =>
        Budget.Holds(run) ? _labels.Within(Budget, run) : $"{_labels.Of(run)} (only {Amounts.Calls(run.Cost)} calls)";
}
