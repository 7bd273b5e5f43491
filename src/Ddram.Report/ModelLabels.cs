using Ddram.Report.Results;

namespace Ddram.Report;

/// <summary>Names a job's models, so that no two read alike.</summary>
internal sealed class ModelLabels
{
    private readonly Dictionary<ModelResult, string> _labels = [];

    public ModelLabels(IReadOnlyList<RunResult> runs)
    {
        All = [.. runs.Select(run => run.Model).OfType<ModelResult>().Distinct()];
        var namesakes = All.ToLookup(model => model.Network.Name);
        foreach (var (index, model) in All.Index())
        {
            // Two folders may each hold a file of this name. It then goes by its place in the job's list.
            var name = model.Network.Name;
            _labels[model] = namesakes[name].Count() > 1 ? $"{name} #{index + 1}" : name;
        }
    }

    /// <summary>In the job's order.</summary>
    public List<ModelResult> All { get; }

    public bool Differ => All.Count > 1;

    public string Of(ModelResult model) => _labels[model];
}
