using Ddram.Jobs.Resolved;
using Ddram.Jobs.Results;
using Ddram.Shared.Storage;

namespace Ddram.Worker.Scoring;

/// <summary>
/// Works out a series' outcome from its features, and stores the influences and statistics that go with it.
/// </summary>
internal sealed class SeriesScorer(SetReader sets, Influences influences, SavedStatistics savedStatistics)
{
    /// <exception cref="SeriesDamagedException">A chunk of it, or of its reference, must be made again.</exception>
    public async Task<Outcome> ScoreAsync(JobLayout layout, Series series, CancellationToken cancellation)
    {
        var rows = await sets.RowsAsync(series, cancellation);
        if (series.Run is null)
        {
            // A reference has no scores. Its outcome says that its chunks are whole.
            return await rows.ReadCheckedAsync(_ => { }, cancellation);
        }

        var job = layout.Job;
        var scorers = new List<MetricScorer>();
        foreach (var metric in job.Metrics)
        {
            var frechet = await StartDistanceAsync(metric, FeatureKind.Usual);
            var spatial = metric.Computes(Score.Sfid) ? await StartDistanceAsync(metric, FeatureKind.Spatial) : null;
            scorers.Add(new MetricScorer(metric, rows, frechet, spatial));
        }

        var statistics = job.Statistics is null ? null : new StatisticsMaker(job.Statistics);
        var outcome = await rows.ReadCheckedAsync(Add, cancellation);
        if (statistics is not null)
        {
            await savedStatistics.WriteAsync(layout, series, statistics.Finish(), cancellation);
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

        void Add(FeatureBlock block)
        {
            scorers.ForEach(scorer => scorer.Add(block));
            statistics?.Add(block);
        }

        async Task<DistanceScorer> StartDistanceAsync(Metric metric, FeatureKind kind)
        {
            var reference = await sets.ReferenceStatisticsAsync(layout, metric, kind, cancellation);
            var own = await sets.OwnStatisticsAsync(series, metric, kind, cancellation);
            return own is null
                ? new DistanceOfRows(rows, metric.Extraction, kind, reference)
                : new DistanceOfStatistics(own, reference);
        }
    }
}
