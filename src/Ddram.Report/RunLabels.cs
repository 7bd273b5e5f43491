using Ddram.Jobs;
using Ddram.Jobs.Comparisons;
using Ddram.Jobs.Results;
using Ddram.Sampling.Keys;

namespace Ddram.Report;

/// <summary>
/// Names a job's runs by what differs between them: the set of images, or the model and the sampler. A label leaves out
/// the number of steps, so it names a whole line of a chart.
/// </summary>
internal sealed class RunLabels
{
    public const string Separator = " · ";

    private readonly SamplerLabels _samplers;
    private readonly bool _samplersDiffer;

    public RunLabels(IReadOnlyList<RunResult> runs)
    {
        _samplers = new SamplerLabels(runs);
        _samplersDiffer = runs.DistinctBy(run => _samplers.Of(run)).Count() > 1;
        Models = [.. runs.Select(run => run.Model).OfType<ModelResult>().Distinct()];
        Unit = CostUnit.Of(runs);
    }

    /// <summary>In the job's order.</summary>
    public List<ModelResult> Models { get; }

    /// <summary>Null for given sets.</summary>
    public CostUnit? Unit { get; }

    /// <summary>What the labels are the names of, as in "No sampler is clearly better".</summary>
    public string Subject
    {
        get
        {
            if (Unit is null)
            {
                return "set";
            }

            if (Models.Count == 1)
            {
                return "sampler";
            }

            return _samplersDiffer ? "run" : "model";
        }
    }

    public string Of(RunResult run) => Without(key: null, run);

    /// <summary>As in "rmd at NFE 16".</summary>
    public string WithCost(RunResult run) =>
        Unit is null ? Of(run) : $"{Of(run)} at {Unit.Name(Amounts.Calls(run.Cost))}";

    /// <summary>A run's label, with its steps where the label alone could mean two of a budget's runs.</summary>
    public string Within(Budget budget, RunResult run)
    {
        var label = Of(run);
        var isAmbiguous = budget.Runs.Any(other => other.Sampler.Steps != run.Sampler.Steps && Of(other) == label);
        return isAmbiguous ? $"{label} · steps={run.Sampler.Steps}" : label;
    }

    /// <summary>For a place that already states the model.</summary>
    public string OfSampler(RunResult run) => _samplers.Of(run);

    /// <summary>For a place that already states one key of the sampler.</summary>
    public string Without(SamplerKey? key, RunResult run)
    {
        if (run.Model is not { } model)
        {
            return run.Name;
        }

        var sampler = _samplers.Of(run, except: key);
        if (Models.Count == 1)
        {
            return sampler;
        }

        return _samplersDiffer ? model.Label + Separator + sampler : model.Label;
    }
}
