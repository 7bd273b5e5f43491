using Ddram.Jobs.Results;
using Ddram.Sampling;
using Ddram.Sampling.Keys;

namespace Ddram.Report;

/// <summary>
/// Names a job's samplers by the solver and the keys in which they differ, steps aside.
/// A key is left out where it has no effect, or where it only follows another key, as a default does.
/// </summary>
internal sealed class SamplerLabels
{
    // Steps are left out, since a label names a whole line of a chart. The solver and the table always come first.
    private static readonly SamplerKey[] Candidates =
    [
        .. SamplerKeys.Columns.Except([SamplerKeys.Solver, SamplerKeys.Steps, SamplerKeys.Table]),
    ];

    private readonly SamplerKey[] _shown;
    private readonly ILookup<string, TableFile> _tablesByName;
    private readonly List<IReadOnlyList<double>> _levelLists;

    public SamplerLabels(IReadOnlyList<RunResult> runs)
    {
        SamplerOptions[] samplers = [.. runs.Select(run => run.Sampler)];

        // A key that differs only from model to model, as a range of σ may, is told by the model's name.
        var samplersOfEachModel = runs.GroupBy(run => run.Model, run => run.Sampler).ToList();
        _shown = Array.FindAll(Candidates, key => samplersOfEachModel.Exists(own => Varies(key, own)));
        _tablesByName = samplers.Select(s => s.Table).OfType<TableFile>().Distinct().ToLookup(table => table.Name);
        _levelLists = [.. samplers.Select(s => s.Sigmas).OfType<IReadOnlyList<double>>().Distinct()];
    }

    /// <param name="except">A key that the place already states, as a chart's title or axis may.</param>
    public string Of(RunResult run, SamplerKey? except = null) => Join(_shown.Where(key => key != except), run.Sampler);

    private static bool Applies(SamplerKey key, SamplerOptions sampler)
    {
        // A solver that ignores the process may still take its schedule from it, which is then left out as a default.
        if (key == SamplerKeys.Process)
        {
            return sampler.Process is not null;
        }

        // "churn.amount=0" tells a run from the others of its sweep, though the churn then has no effect.
        var outer = SamplerKeys.All.Single(candidate => SamplerKeys.ColumnsOf(candidate).Contains(key));
        return outer == key ? key.IsUsedIn(sampler) : outer.IsUsedBy(sampler.Solver);
    }

    private static bool Varies(SamplerKey key, IEnumerable<SamplerOptions> samplers) =>
        samplers
            .Where(sampler => Applies(key, sampler) && (sampler.Table is null || IsOfGuidance(key)))
            .GroupBy(sampler => key.DefaultIn(sampler, new NoiseRange()))
            .Any(alike => alike.DistinctBy(sampler => key.Of(sampler) ?? key.Default).Count() > 1);

    private static bool IsOfGuidance(SamplerKey key) => SamplerKeys.ColumnsOf(SamplerKeys.Guidance).Contains(key);

    private string Join(IEnumerable<SamplerKey> keys, SamplerOptions sampler)
    {
        var parts = keys.Where(key => Applies(key, sampler)).Select(key => Part(key, sampler));
        return string.Join(RunLabels.Separator, parts.Prepend(SolverName(sampler)).OfType<string>());
    }

    private string? SolverName(SamplerOptions sampler)
    {
        if (sampler.Table is not { } table)
        {
            return sampler.Solver;
        }

        // Two folders may each hold a table of this name.
        return _tablesByName[table.Name].Count() > 1 ? $"{table.Name} ({table.Sha256[..8]})" : table.Name;
    }

    private string? Part(SamplerKey key, SamplerOptions sampler)
    {
        if (key == SamplerKeys.Process)
        {
            return sampler.Process;
        }

        // The levels themselves are too long for a label, so each list goes by its place in the job.
        if (key == SamplerKeys.Sigmas)
        {
            return sampler.Sigmas is null ? null : $"sigmas #{_levelLists.IndexOf(sampler.Sigmas) + 1}";
        }

        if (key.Text(sampler) is { } text)
        {
            return $"{key.Name}={text}";
        }

        var isOpenBound = key.AtLeast?.Of(sampler) is not null;
        return isOpenBound ? $"{key.Name}=∞" : null;
    }
}
