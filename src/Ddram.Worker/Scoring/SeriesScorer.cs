using Ddram.Jobs.Resolved;
using Ddram.Jobs.Results;
using Ddram.Jobs.Scoring;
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
        var strata = job.ScoresByStratum == true ? series.Strata() : [];
        var scorers = new Queue<MetricScorer>();
        foreach (var metric in job.Metrics)
        {
            scorers.Enqueue(await MetricScorer.StartAsync(InputsOf(metric)));
        }

        var statistics = job.Statistics is null ? null : new StatisticsMaker(job.Statistics);
        var outcome = await rows.ReadCheckedAsync(Add, cancellation);
        if (statistics is not null)
        {
            var sizes = await sets.SizesAsync(series, cancellation);
            await savedStatistics.WriteAsync(layout, series, statistics.Finish(sizes), cancellation);
        }

        // Each scorer is let go of once it has finished, since it may hold every row of both sides.
        var allScores = new List<Scores>();
        while (scorers.TryDequeue(out var scorer))
        {
            var (scores, influence) = await scorer.FinishAsync();
            await influences.WriteAsync(layout, series, metric: allScores.Count, influence, cancellation);
            allScores.Add(scores);
        }

        return outcome with
        {
            Scores = allScores,
        };

        void Add(FeatureBlock block)
        {
            foreach (var scorer in scorers)
            {
                scorer.Add(block);
            }

            statistics?.Add(block);
        }

        ScoreInputs InputsOf(Metric metric) =>
            new(metric, rows, strata, cancellation)
            {
                ReferenceStatisticsAsync = kind => sets.ReferenceStatisticsAsync(layout, metric, kind, cancellation),
                OwnStatisticsAsync = kind => sets.OwnStatisticsAsync(series, metric, kind, cancellation),
                AllRows = new(() => AllRowsAsync(metric)),
            };

        async Task<(float[], float[])> AllRowsAsync(Metric metric)
        {
            var samples = await rows.ReadAllAsync(metric.Extraction, cancellation);
            var reference = await sets.ReferenceFeaturesAsync(layout, metric, cancellation);
            return (samples, reference);
        }
    }
}
