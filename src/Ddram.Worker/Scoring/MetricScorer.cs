using Ddram.Metrics;
using Ddram.Shared.Jobs;

namespace Ddram.Worker.Scoring;

/// <summary>Works out one run's scores under one metric. It is given the run's rows once, and reads again what it needs.</summary>
internal sealed class MetricScorer(Metric metric, Statistics reference, FeatureRows rows)
{
    private readonly FrechetEstimator _frechet = new(reference, rows.Count);
    private readonly InceptionScore? _inception = metric.Scores.Contains(Score.InceptionScore)
        ? new InceptionScore(metric.Logits, rows.Count)
        : null;

    public void Add(Extraction extraction, float[] features, float[] logits)
    {
        if (extraction.PartName == metric.Extraction.PartName)
        {
            _frechet.Add(features);
            _inception?.Add(logits);
        }
    }

    /// <param name="readReferenceRows">Called only for the scores that compare rows with rows.</param>
    /// <returns>The scores, and each sample's influence on the distance, which is empty where there is no error bar.</returns>
    public async Task<(Scores Scores, double[] Influence)> FinishAsync(
        Func<Task<float[]>> readReferenceRows,
        CancellationToken cancellation
    )
    {
        var fit = _frechet.Finish();
        var influence = fit.HasInfluence ? await InfluenceAsync(fit, cancellation) : [];
        var scores = new Scores
        {
            Frechet = fit.Distance,
            Extrapolated = fit.Extrapolated,
            StandardError = fit.HasInfluence ? Uncertainty.StandardError(influence) : null,
            Note = NoteOn(fit),
            InceptionScore = _inception is null ? null : ToSpread(_inception.Finish()),
        };
        if (metric.Scores.Any(score => score is Score.Kid or Score.Prdc))
        {
            var samples = await rows.ReadAllAsync(metric.Extraction, cancellation);
            var referenceRows = await readReferenceRows();
            scores = WithRowScores(scores, samples, referenceRows, cancellation);
        }

        return (scores, influence);
    }

    private static Spread ToSpread((double Mean, double Std) score) => new(score.Mean, score.Std);

    private string? NoteOn(FrechetFit fit)
    {
        if (!fit.HasInfluence)
        {
            return $"Too few samples to say: an error bar needs more than the {metric.Width:N0} features, "
                + $"and there are {rows.Count:N0}.";
        }

        return fit.Extrapolated is null
            ? $"Too few samples to extrapolate: {rows.Count:N0}, for {metric.Width:N0} features."
            : null;
    }

    private async Task<double[]> InfluenceAsync(FrechetFit fit, CancellationToken cancellation)
    {
        var influence = new double[rows.Count];
        var done = 0;
        void AddInfluence(ReadOnlySpan<float> features)
        {
            var count = features.Length / metric.Width;
            fit.Influence(features, influence.AsSpan(done, count));
            done += count;
        }

        await rows.ReadAsync(metric.Extraction, AddInfluence, cancellation);
        return influence;
    }

    /// <summary>Adds the scores that compare rows with rows, and so hold both sets in memory.</summary>
    private Scores WithRowScores(Scores scores, float[] samples, float[] referenceRows, CancellationToken cancellation)
    {
        if (metric.Scores.Contains(Score.Kid))
        {
            scores = scores with { Kid = ToSpread(Kid.Of(samples, referenceRows, metric.Width, cancellation)) };
        }

        if (metric.Scores.Contains(Score.Prdc))
        {
            var prdc = Prdc.Of(samples, referenceRows, metric.Width, cancellation);
            scores = scores with
            {
                Precision = prdc.Precision,
                Recall = prdc.Recall,
                Density = prdc.Density,
                Coverage = prdc.Coverage,
            };
        }

        return scores;
    }
}
