using Ddram.Jobs.Resolved;
using Ddram.Jobs.Results;
using Ddram.Metrics;

namespace Ddram.Worker.Scoring;

/// <summary>
/// Works out one run's scores under one metric. It is given the run's rows once, and reads again what it needs.
/// </summary>
/// <param name="spatial">Null unless the metric has sFID.</param>
internal sealed class MetricScorer(Metric metric, FeatureRows rows, DistanceScorer frechet, DistanceScorer? spatial)
{
    private readonly string _partName = metric.Extraction.PartName;
    private readonly InceptionScore? _inception = metric.Computes(Score.InceptionScore)
        ? new InceptionScore(metric.Logits, rows.Count, metric.Protocol.SplitRows())
        : null;

    /// <summary>Passes over the rows of another metric's extractor.</summary>
    public void Add(FeatureBlock block)
    {
        if (block.Extraction.PartName == _partName)
        {
            frechet.Add(block);
            spatial?.Add(block);
            _inception?.Add(block.Logits);
        }
    }

    /// <param name="readReferenceRows">Called only for the scores that compare rows with rows.</param>
    /// <returns>The scores, and the <see cref="Distance.Influence"/> of the usual distance.</returns>
    public async Task<(Scores Scores, double[] Influence)> FinishAsync(
        Func<Task<float[]>> readReferenceRows,
        CancellationToken cancellation
    )
    {
        var distance = await frechet.FinishAsync(cancellation);
        var sfid = spatial is null ? null : await spatial.FinishAsync(cancellation);
        var scores = new Scores
        {
            Frechet = distance.Value,
            StandardError = distance.StandardError,
            Extrapolated = distance.Extrapolated,
            Note = distance.Note,
            Sfid = sfid?.Value,
            SfidStandardError = sfid?.StandardError,
            SfidExtrapolated = sfid?.Extrapolated,
            InceptionScore = _inception is null ? null : ToSpread(_inception.Finish()),
        };
        if (metric.Computes(Score.Kid) || metric.Computes(Score.Prdc))
        {
            var samples = await rows.ReadAllAsync(metric.Extraction, cancellation);
            var referenceRows = await readReferenceRows();
            scores = WithRowScores(scores, samples, referenceRows, cancellation);
        }

        return (scores, distance.Influence);
    }

    private static Spread ToSpread((double Mean, double Std) score) => new(score.Mean, score.Std);

    /// <summary>Adds the scores that compare rows with rows, and so hold both sets in memory.</summary>
    private Scores WithRowScores(Scores scores, float[] samples, float[] referenceRows, CancellationToken cancellation)
    {
        if (metric.Computes(Score.Kid))
        {
            scores = scores with { Kid = ToSpread(Kid.Of(samples, referenceRows, metric.Width, cancellation)) };
        }

        if (metric.Computes(Score.Prdc))
        {
            var prdc = Prdc.Of(samples, referenceRows, metric.Width, metric.Protocol.Balls(), cancellation);
            scores = scores with { Precision = prdc.Precision, Recall = prdc.Recall };

            // A protocol by itself gives only precision and recall.
            if (metric.Scores.Contains(Score.Prdc))
            {
                scores = scores with { Density = prdc.Density, Coverage = prdc.Coverage };
            }
        }

        return scores;
    }
}
