using Ddram.Formats;
using Ddram.Formats.Images;
using Ddram.Jobs;
using Ddram.Jobs.JobFiles;
using Ddram.Jobs.Resolved;
using Ddram.Jobs.Scoring;

namespace Ddram.Coordinator.Submission;

/// <summary>What a job wants of a given set. A file may hold more, and the rest is not read.</summary>
internal sealed record SetNeeds
{
    public Side Side { get; init; } = Side.Reference;

    /// <summary>Whether some score takes single samples, so that statistics will not do.</summary>
    public bool Rows { get; init; }

    /// <summary>Whether it takes sFID's spatial features, or their statistics.</summary>
    public bool Spatial { get; init; }

    /// <summary>Whether an image's bytes are its features.</summary>
    public bool Pixels { get; init; }

    /// <summary>Whether its images may be cropped, so that their own sizes are not those that an extractor sees.</summary>
    public bool Crop { get; init; }

    /// <summary>Whether a score depends on the order of the samples.</summary>
    public bool Order { get; init; }

    /// <summary>Black and white, if the job gives them.</summary>
    public ValueRange? Range { get; init; }

    public Subset? Subset { get; init; }

    /// <summary>What messages call the subset's size.</summary>
    public string SubsetName { get; init; } = "";

    public static SetNeeds OfReference(MetricRequest metric) =>
        new()
        {
            Rows = metric.Needs(ScoreNeeds.PairsOfRows),
            Spatial = metric.Needs(ScoreNeeds.Spatial),
            Pixels = metric.Extractor?.Text == Source.Identity,
            Crop = metric.Crop is not null,
            Range = metric.Range,
        };

    /// <summary>The needs of all of a job's metrics together, since each run is read once for them all.</summary>
    /// <exception cref="InputException">The metrics give different ranges.</exception>
    public static SetNeeds OfRuns(ImagesRequest job)
    {
        var extractors = job.Metrics.Select(metric => metric.Extractor).Append(job.Statistics?.Extractor);
        return new SetNeeds
        {
            Rows =
                AnyNeeds(ScoreNeeds.PairsOfRows)
                || AnyNeeds(ScoreNeeds.Logits)
                || job.Statistics is not null
                || job.Subset is not null,
            Spatial = AnyNeeds(ScoreNeeds.Spatial),
            Pixels = extractors.Any(extractor => extractor?.Text == Source.Identity),
            Crop = job.Metrics.Any(metric => metric.Crop is not null) || job.Statistics?.Crop is not null,
            Order = AnyNeeds(ScoreNeeds.MixedOrder),
            Range = OnlyRange(job),
            Subset = job.Subset,
            Side = Side.Samples,
            SubsetName = job.SubsetName,
        };

        bool AnyNeeds(ScoreNeeds need) => job.Metrics.Any(metric => metric.Needs(need));
    }

    /// <summary>Whether the set's stored statistics are all that is needed.</summary>
    public bool AreMetByStatistics(DataSet set) => set.HasStatistics && !Rows && (!Spatial || set.HasSpatialStatistics);

    private static ValueRange? OnlyRange(ImagesRequest job)
    {
        var given = job.Metrics.Select(metric => metric.Range).Append(job.Statistics?.Range);
        var ranges = given.OfType<ValueRange>().Distinct().ToList();
        if (ranges.Count > 1)
        {
            throw job.Images[0]
                .Error($"it can be read with only one 'range', and the job gives both {ranges[0]} and {ranges[1]}.");
        }

        return ranges.SingleOrDefault();
    }
}
