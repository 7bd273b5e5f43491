using Ddram.Jobs.Resolved;
using Ddram.Jobs.Results;

namespace Ddram.Jobs.Scoring;

/// <summary>Works out all of one metric's scores of one run.</summary>
internal sealed class MetricScorer
{
    private readonly string _partName;

    // The leading score's comes first.
    private readonly List<Scorer> _scorers = [];

    private MetricScorer(Metric metric) => _partName = metric.Extraction.PartName;

    public static async Task<MetricScorer> StartAsync(ScoreInputs inputs)
    {
        var scorer = new MetricScorer(inputs.Metric);
        foreach (var score in inputs.Metric.Computed)
        {
            scorer._scorers.Add(await score.StartAsync(inputs));
        }

        return scorer;
    }

    /// <summary>Passes over the rows of another metric's extractor.</summary>
    public void Add(FeatureBlock block)
    {
        if (block.Extraction.PartName == _partName)
        {
            _scorers.ForEach(scorer => scorer.Add(block));
        }
    }

    /// <returns>The scores, and the samples' influence on the leading one. That is empty without an error bar.</returns>
    public async Task<(Scores Scores, Influence Influence)> FinishAsync()
    {
        var found = new List<ScoreValues>();
        foreach (var scorer in _scorers)
        {
            found.Add(await scorer.FinishAsync());
        }

        var leading = found[0];
        var values = found.SelectMany(each => each).Where(value => value.Value is not null);
        return (Scores.Of(values, leading.Note), leading.Influence ?? new Influence(count: 0));
    }
}
