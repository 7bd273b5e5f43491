using Ddram.Jobs.Results;
using Ddram.Sampling.Keys;

namespace Ddram.Report.Charts;

/// <summary>Something that varies between a job's runs, and that a chart can set their scores against.</summary>
/// <param name="Name">The end of the chart's file name.</param>
/// <param name="Runs">Those that the chart shows.</param>
/// <param name="PlaceOf">A run's place on the x axis.</param>
/// <param name="LineOf">The label of the line that a run lies on.</param>
internal sealed record Sweep(
    string Name,
    string Title,
    IReadOnlyList<RunResult> Runs,
    Axis X,
    Func<RunResult, double> PlaceOf,
    Func<RunResult, string> LineOf
)
{
    /// <summary>False for things that have no order.</summary>
    public bool JoinsPoints { get; init; } = true;

    /// <summary>The charts that suit these runs, all of which have scores.</summary>
    public static List<Sweep> Of(List<RunResult> runs, RunLabels labels)
    {
        if (labels.Unit is not { } unit)
        {
            return runs.Count > 1 ? [OverSets(runs, labels)] : [];
        }

        var sweeps = new List<Sweep>();
        if (labels.Models.Count > 1)
        {
            sweeps.Add(OverModels(runs, labels));
        }

        if (runs.DistinctBy(ScaleOf).Count() > 1)
        {
            sweeps.Add(OverGuidance(runs, labels));
        }

        // Lines of one point each are worth drawing only if there is no better chart.
        var sweepsSteps = runs.GroupBy(labels.Of).Any(line => line.Count() > 1);
        if (sweepsSteps || sweeps.Count == 0)
        {
            sweeps.AddRange(OverCost(runs, labels, unit));
        }

        return sweeps;
    }

    private static double ScaleOf(RunResult run) => run.Sampler.Guidance?.Scale ?? 1;

    private static Sweep OverSets(List<RunResult> runs, RunLabels labels)
    {
        var axis = NamedAxis("Set", [.. runs.Select(labels.Of)]);
        return new Sweep("sets", "Sets", runs, axis, run => runs.IndexOf(run), _ => "") { JoinsPoints = false };
    }

    private static Sweep OverModels(List<RunResult> runs, RunLabels labels)
    {
        var models = labels.Models;
        var axis = NamedAxis("Model", [.. models.Select(model => model.Label)]);
        var lineOf = WithNfeWhereNeeded(runs, labels.OfSampler, PlaceOf);
        return new Sweep("models", "Models", runs, axis, PlaceOf, lineOf);

        double PlaceOf(RunResult run) => models.FindIndex(model => model == run.Model);
    }

    private static Sweep OverGuidance(List<RunResult> runs, RunLabels labels)
    {
        var scale = SamplerKeys.Columns.Single(key => key.Name == "guidance.scale");
        var axis = Axis.Through("Guidance scale", [.. runs.Select(ScaleOf)]);
        var lineOf = WithNfeWhereNeeded(runs, run => labels.Without(scale, run), ScaleOf);
        return new Sweep("guidance", "Guidance", runs, axis, ScaleOf, lineOf);
    }

    /// <summary>
    /// A chart for each process, all on one axis. A solver of one's own has no process, and is in all.
    /// </summary>
    private static IEnumerable<Sweep> OverCost(List<RunResult> runs, RunLabels labels, CostUnit unit)
    {
        var axis = Axis.Through(unit.AxisTitle, [.. runs.Select(CostOf)]);
        var processes = runs.Select(run => run.Sampler.Process).OfType<string>().Distinct().ToList();
        if (processes.Count == 0)
        {
            yield return new Sweep("table", "Solvers", runs, axis, CostOf, LineOf);
        }

        foreach (var process in processes)
        {
            var shown = runs.FindAll(run => run.Sampler.Process is null || run.Sampler.Process == process);
            var title = processes.Count > 1 ? $"{process.ToUpperInvariant()} process" : "Solvers";
            yield return new Sweep(process, title, shown, axis, CostOf, LineOf);
        }

        static double CostOf(RunResult run) => Math.Round(run.Cost, 1);

        string LineOf(RunResult run) => labels.Without(SamplerKeys.Process, run);
    }

    /// <summary>A start that all names share, such as "network-snapshot-", moves from the ticks to the title.</summary>
    private static Axis NamedAxis(string title, List<string> names)
    {
        var sharedLength = names.Min(name => name.AsSpan().CommonPrefixLength(names[0]));
        var wholeWords = names[0].AsSpan(0, sharedLength).LastIndexOfAny("-_") + 1;
        if (wholeWords == 0 || names.Exists(name => name.Length == wholeWords))
        {
            return Axis.Named(title, names);
        }

        return Axis.Named($"{title}: {names[0][..wholeWords]}…", names.ConvertAll(name => name[wholeWords..]));
    }

    /// <summary>Adds the NFE to the lines' labels if a line would otherwise have two points at one place.</summary>
    private static Func<RunResult, string> WithNfeWhereNeeded(
        List<RunResult> runs,
        Func<RunResult, string> lineOf,
        Func<RunResult, double> placeOf
    )
    {
        var points = runs.GroupBy(run => (lineOf(run), placeOf(run)));
        var isNeeded = points.Any(point => point.DistinctBy(run => run.Nfe).Count() > 1);
        return isNeeded ? run => $"{lineOf(run)}{RunLabels.Separator}NFE {run.Nfe}" : lineOf;
    }
}
