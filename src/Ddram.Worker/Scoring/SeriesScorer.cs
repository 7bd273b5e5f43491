using Ddram.Formats;
using Ddram.Metrics;
using Ddram.Shared.Jobs;
using Ddram.Shared.Storage;

namespace Ddram.Worker.Scoring;

/// <summary>Works out a series' outcome from its features, and stores the influences and statistics that go with it.</summary>
internal sealed class SeriesScorer(SetReader sets, Influences influences, SavedStatistics savedStatistics)
{
    /// <exception cref="SeriesDamagedException">A chunk of this series, or of its reference, must be made again.</exception>
    public async Task<Outcome> ScoreAsync(JobLayout layout, Series series, CancellationToken cancellation)
    {
        if (series.Given is { Kind: SetKind.Statistics } statistics)
        {
            return await ScoreStatisticsAsync(layout, statistics, cancellation);
        }

        var rows = await sets.RowsAsync(series, cancellation);
        if (series.Run is null)
        {
            // A reference has no scores. Its outcome says that its chunks are whole.
            return await rows.ReadCheckedAsync((_, _, _) => { }, cancellation);
        }

        return await ScoreRowsAsync(layout, series, rows, cancellation);
    }

    private async Task<Outcome> ScoreStatisticsAsync(JobLayout layout, GivenSet set, CancellationToken cancellation)
    {
        const string Note = "Statistics alone give no error bar. Give the images, or their features.";
        var scores = new List<Scores>();
        foreach (var metric in layout.Job.Metrics)
        {
            var own = await sets.GivenStatisticsAsync(set, metric, cancellation);
            var reference = await sets.ReferenceStatisticsAsync(layout, metric, cancellation);
            scores.Add(new Scores { Frechet = Frechet.Distance(own, reference), Note = Note });
        }

        return new Outcome { Scores = scores };
    }

    private async Task<Outcome> ScoreRowsAsync(
        JobLayout layout,
        Series series,
        FeatureRows rows,
        CancellationToken cancellation
    )
    {
        var job = layout.Job;
        var scorers = new List<MetricScorer>();
        foreach (var metric in job.Metrics)
        {
            var reference = await sets.ReferenceStatisticsAsync(layout, metric, cancellation);
            scorers.Add(new MetricScorer(metric, reference, rows));
        }

        var moments = job.Statistics is null ? null : new Moments(job.Statistics.Extraction.Width);
        void Add(Extraction extraction, float[] features, float[] logits)
        {
            scorers.ForEach(scorer => scorer.Add(extraction, features, logits));
            if (extraction.PartName == job.Statistics?.Extraction.PartName)
            {
                moments?.Add(features);
            }
        }

        var outcome = await rows.ReadCheckedAsync(Add, cancellation);
        if (moments?.ToStatistics() is { } own)
        {
            var identity = job.Statistics?.ExtractorIdentity;
            var file = new StatisticsFile(own.Mean.ToArray(), own.Covariance.ToArray(), rows.Count, identity);
            await savedStatistics.WriteAsync(layout, series, file, cancellation);
        }

        var allScores = new List<Scores>();
        foreach (var (index, metric) in job.Metrics.Index())
        {
            var (scores, influence) = await scorers[index]
                .FinishAsync(() => sets.ReferenceFeaturesAsync(layout, metric, cancellation), cancellation);
            await influences.WriteAsync(layout, series, index, influence, cancellation);
            allScores.Add(scores);
        }

        return outcome with
        {
            Scores = allScores,
        };
    }
}
