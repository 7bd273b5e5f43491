using Ddram.Jobs.Resolved;
using Ddram.Metrics;

namespace Ddram.Jobs.Scoring;

/// <summary>All that the scores of one metric may read of one run. Nothing is read until one asks for it.</summary>
/// <param name="Strata">Each sample's stratum, or nothing where the samples are independent.</param>
internal sealed record ScoreInputs(Metric Metric, FeatureRows Rows, int[] Strata, CancellationToken Cancellation)
{
    public required Func<FeatureKind, Task<Statistics>> ReferenceStatisticsAsync { get; init; }

    /// <summary>Gives null unless the run is a given set whose file holds them.</summary>
    public required Func<FeatureKind, Task<Statistics?>> OwnStatisticsAsync { get; init; }

    /// <summary>Every row of both sides. Several scores share one copy.</summary>
    public required Lazy<Task<(float[] Samples, float[] Reference)>> AllRows { get; init; }

    /// <summary>Goes over the run's rows again, and has a function give each one's influence.</summary>
    public async Task<Influence> InfluenceAsync(FeatureKind kind, InfluenceOfRows influenceOf)
    {
        var influence = new Influence(Rows.Count);
        var width = Metric.Extraction.WidthOf(kind);
        var done = 0;
        await Rows.ReadAsync(Metric.Extraction, kind, Add, Cancellation);
        return influence;

        void Add(ReadOnlySpan<float> rows)
        {
            var count = rows.Length / width;
            influenceOf(done, rows, influence.Values.Slice(done, count));
            done += count;
        }
    }
}

/// <param name="firstRow">The place of the first of these rows within its run.</param>
/// <param name="values">Is given one value for each row.</param>
internal delegate void InfluenceOfRows(int firstRow, ReadOnlySpan<float> rows, Span<double> values);
