using Ddram.Metrics;
using Ddram.Shared.Jobs;

namespace Ddram.Coordinator.Reduction;

/// <summary>Works out a series' outcome from its stored features.</summary>
internal sealed class SeriesScorer(SeriesReader reader, References references, Influences influences)
{
    /// <exception cref="SeriesDamagedException">A chunk of this series, or of its reference, must be made again.</exception>
    public async Task<Outcome> ScoreAsync(JobLayout layout, Series series, CancellationToken cancellation)
    {
        try
        {
            var tallies = new List<Sums>();
            foreach (var metric in series.Run is null ? [] : layout.Job.Metrics)
            {
                var estimator = new FrechetEstimator(
                    await references.StatisticsAsync(layout, metric, cancellation),
                    series.Count
                );
                tallies.Add(
                    new Sums(
                        metric,
                        estimator,
                        metric.Scores.Contains(Score.InceptionScore)
                            ? new InceptionScore(metric.Logits, series.Count)
                            : null
                    )
                );
            }

            var outcome = await reader.CheckAsync(
                series,
                (extraction, features, logits) =>
                {
                    foreach (var sums in tallies.Where(sums => sums.Metric.Features == extraction.Features))
                    {
                        sums.Frechet.Add(features);
                        sums.Inception?.Add(logits);
                    }
                },
                cancellation
            );

            var scores = new List<Scores>();
            foreach (var (index, (metric, estimator, inception)) in tallies.Index())
            {
                var (frechet, influence) = await FrechetScores.FinishAsync(
                    estimator,
                    series.Count,
                    metric.Width,
                    take => reader.ReadAsync(series, metric, take, cancellation)
                );
                await influences.WriteAsync(layout, series, index, influence, cancellation);
                scores.Add(
                    await WithSetScoresAsync(
                        frechet with
                        {
                            InceptionScore = inception is null ? null : ToSpread(inception.Finish()),
                        },
                        layout,
                        series,
                        metric,
                        cancellation
                    )
                );
            }

            return outcome with
            {
                Scores = scores,
            };
        }
        catch (Exception error) when (error is InvalidDataException or ArithmeticException)
        {
            return new Outcome { Error = error.Message, IsBadInput = true };
        }
    }

    private static Spread ToSpread((double Mean, double Std) score) => new(score.Mean, score.Std);

    /// <summary>The scores that compare rows with rows, and so hold both sets in memory.</summary>
    private async Task<Scores> WithSetScoresAsync(
        Scores scores,
        JobLayout layout,
        Series series,
        Metric metric,
        CancellationToken cancellation
    )
    {
        if (!metric.Scores.Any(score => score is Score.Kid or Score.Prdc))
        {
            return scores;
        }

        var (samples, reference) = (
            await reader.ReadAllAsync(series, metric, cancellation),
            await references.FeaturesAsync(layout, metric, cancellation)
        );
        var prdc = metric.Scores.Contains(Score.Prdc) ? Prdc.Of(samples, reference, metric.Width, cancellation) : null;
        return scores with
        {
            Kid = metric.Scores.Contains(Score.Kid)
                ? ToSpread(Kid.Of(samples, reference, metric.Width, cancellation))
                : null,
            Precision = prdc?.Precision,
            Recall = prdc?.Recall,
            Density = prdc?.Density,
            Coverage = prdc?.Coverage,
        };
    }

    private sealed record Sums(Metric Metric, FrechetEstimator Frechet, InceptionScore? Inception);
}
