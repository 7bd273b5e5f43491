using Ddram.Formats;
using Ddram.Formats.Images;
using Ddram.Jobs.Resolved;
using Ddram.Jobs.Scoring;
using Ddram.Metrics;

namespace Ddram.Worker.Scoring;

/// <summary>Sums a run's rows into the file of statistics that a job saves.</summary>
internal sealed class StatisticsMaker(StatisticsOutput output)
{
    private readonly Moments _usual = new(output.Extraction.Width);
    private readonly Moments? _spatial = output.Extraction.SpatialWidth is { } width ? new Moments(width) : null;

    /// <summary>Passes over the rows of a metric's extractor.</summary>
    public void Add(FeatureBlock block)
    {
        if (block.Extraction.PartName == output.Extraction.PartName)
        {
            _usual.Add(block.Features);
            _spatial?.Add(block.Spatial);
        }
    }

    /// <summary>The bytes of the .npz file.</summary>
    public byte[] Finish(ImageSizes? sizes)
    {
        var file = FileOf(_usual) with
        {
            Count = _usual.Count,
            ExtractorSha256 = output.ExtractorIdentity,
            Resize = output.NamedResize?.Name(),
            Crop = output.Extraction.Crop,
            Sizes = sizes,
        };
        using var content = new MemoryStream();
        file.Write(content, _spatial is null ? null : FileOf(_spatial));
        return content.ToArray();
    }

    private static StatisticsFile FileOf(Moments moments)
    {
        var statistics = moments.ToStatistics();
        return new StatisticsFile(statistics.Mean.ToArray(), statistics.Covariance.ToArray());
    }
}
