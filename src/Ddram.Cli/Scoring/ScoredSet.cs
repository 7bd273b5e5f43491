using Ddram.Cli.Files;
using Ddram.Coordinator.Submission;
using Ddram.Formats;
using Ddram.Formats.Images;
using Ddram.Metrics;

namespace Ddram.Cli.Scoring;

/// <summary>One side of <c>ddram fid</c>: images, their features, or only their statistics.</summary>
internal sealed class ScoredSet : IDisposable
{
    private readonly UserFile _file;
    private readonly ImageSet? _images;
    private readonly int[] _chosen = [];
    private readonly FeaturesFile? _features;

    private ScoredSet(UserFile file, Stream? stream, int? width, Func<int[], int[]> choose)
    {
        _file = file;
        var kind = stream is null ? FeatureSource.Images : FeatureSources.Of(stream);
        if (stream is null || kind == FeatureSource.Images)
        {
            _images = stream is null ? ImageSet.OpenFolder(file.Path ?? "") : ImageSet.OpenZip(stream);
            ImageChoice.Announce(_images, file.Source.Name);
            _chosen = choose([.. Enumerable.Range(0, _images.Names.Count)]);
            ReferenceChecks.RequireEnough(_chosen.Length);
            return;
        }

        using (stream)
        {
            _features = kind == FeatureSource.Features ? FeaturesFile.Read(stream) : null;
            Statistics = _features is null ? StatisticsFile.Read(stream, width) : null;
            _chosen = _features is null ? [] : choose([.. Enumerable.Range(0, _features.Rows)]);
        }
    }

    public bool HasImages => _images is not null;

    /// <summary>Null unless the set is only statistics.</summary>
    public StatisticsFile? Statistics { get; }

    /// <summary>The rows that it gives, which for statistics is none.</summary>
    public int Count => _chosen.Length;

    /// <summary>Null for images, whose extractor decides it.</summary>
    public int? Width => _features?.Width ?? Statistics?.Mean.Length;

    /// <param name="width">Picks among the entries of a file that has several.</param>
    /// <param name="choose">Picks among the usable images or rows.</param>
    public static async Task<ScoredSet> OpenAsync(
        UserFile file,
        int? width,
        Func<int[], int[]> choose,
        CancellationToken cancellation
    )
    {
        var stream = file.IsFolder ? null : await file.OpenAsync(cancellation);
        return file.Source.Blame(() => new ScoredSet(file, stream, width, choose));
    }

    /// <summary>Whether a file holds images, and so needs an extractor.</summary>
    public static async Task<bool> HoldsImagesAsync(UserFile file, CancellationToken cancellation)
    {
        await using var stream = file.IsFolder ? null : await file.OpenAsync(cancellation);
        return stream is null || file.Source.Blame(() => FeatureSources.Of(stream)) == FeatureSource.Images;
    }

    /// <summary>Refuses features or statistics of another extractor or width.</summary>
    /// <param name="identity">Null where the extractor is not known.</param>
    public void CheckFits(string extractorName, int? width, string? identity) =>
        _file.Source.Blame(() =>
            ReferenceChecks.RequireFit(
                Width,
                Statistics?.ExtractorSha256,
                extractorName,
                width,
                identity ?? Statistics?.ExtractorSha256
            )
        );

    /// <param name="also">Is given the rows too, with their width.</param>
    public async Task<Statistics> StatisticsAsync(
        ImageFeatures? extraction,
        Action<ReadOnlySpan<float>, int>? also,
        CancellationToken cancellation
    )
    {
        Moments? moments = null;
        await ReadAsync(
            extraction,
            (rows, width) =>
            {
                (moments ??= new Moments(width)).Add(rows);
                also?.Invoke(rows, width);
            },
            cancellation
        );
        return moments?.ToStatistics() ?? new Statistics(Statistics?.Mean ?? [], Statistics?.Covariance ?? []);
    }

    /// <summary>Gives the rows of features, with their width, to <paramref name="take"/>.</summary>
    public async Task ReadAsync(
        ImageFeatures? extraction,
        Action<ReadOnlySpan<float>, int> take,
        CancellationToken cancellation
    )
    {
        if (_features is (var values, _, var width))
        {
            foreach (var block in _chosen.Chunk(256))
            {
                take([.. block.SelectMany(row => new ArraySegment<float>(values, row * width, width))], width);
            }
        }

        try
        {
            await (
                _images is null || extraction is null
                    ? Task.CompletedTask
                    : extraction.ReadAsync(_images, _chosen, take, cancellation)
            );
        }
        catch (InvalidDataException error)
        {
            throw _file.Source.Error(error.Message);
        }
    }

    public void Dispose() => _images?.Dispose();
}
