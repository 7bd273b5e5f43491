using Ddram.Cli.Jobs;
using Ddram.Formats;
using Ddram.Formats.Images;
using Ddram.Formats.Numpy;
using Ddram.Jobs;
using Ddram.Jobs.Resolved;
using Ddram.Shared.Storage;
using Ddram.Tests.Cli;
using Ddram.Tests.Formats;

namespace Ddram.Tests.Jobs;

/// <summary>What submission makes of a job's metrics and given sets, before any work.</summary>
public sealed class MetricResolverTests(ScoringCaseTests.Weights weights)
    : IClassFixture<ScoringCaseTests.Weights>,
        IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Only_a_job_that_asks_for_them_gets_other_features()
    {
        var job = await ResolveAsync(
            """
            images: DATA/photos
            metrics:
              - {extractor: INCEPTION, reference: DATA/thumbnails}
              - {extractor: INCEPTION, reference: DATA/thumbnails, resize: tensorflow}
              - {extractor: INCEPTION, reference: DATA/thumbnails, resize: clean}
              - {extractor: INCEPTION, reference: DATA/thumbnails, protocol: adm}
            """
        );

        var usual = job.Metrics[0].Extractor!.Sha256[..24];
        Assert.Equal([usual, $"{usual}-clean", $"{usual}-spatial"], job.Extractions.Select(each => each.PartName));
        Assert.Equal([3056, 3056, 3056 + 2023], job.Extractions.Select(each => each.StoredWidth));
        Assert.Equal(Json.Write(job.Metrics[0]), Json.Write(job.Metrics[1]));
        Assert.Equal(
            [Resize.Tensorflow, Resize.Tensorflow, Resize.Clean, Resize.Tensorflow],
            job.Metrics.Select(metric => metric.NamedResize)
        );
        Assert.Equal("Fréchet distance (clean resizing)", job.Metrics[2].Measure);
    }

    [Theory]
    [InlineData("extractor: builtin:fashion, resize: tensorflow", "--resize")]
    [InlineData("extractor: builtin:fashion, protocol: adm", "--protocol")]
    [InlineData("extractor: identity, scores: sfid", "only Inception")]
    [InlineData("extractor: e, protocol: adm, resize: clean", "the protocol adm resizes as tensorflow")]
    [InlineData("extractor: builtin:fashion, range: [1, 0]", "--range -1,1")]
    [InlineData("extractor: builtin:fashion, range: 255", "--range -1,1")]
    public async Task A_key_that_cannot_apply_is_refused(string keys, string cause) =>
        Assert.Contains(cause, await RefusalAsync($$"""{images: DATA/a, metrics: {reference: DATA/b, {{keys}} } }"""));

    [Theory]
    [InlineData("", true)]
    [InlineData(", protocol: adm", false)]
    public async Task Another_resizing_is_suggested_only_where_it_can_be_chosen(string protocol, bool isSuggested)
    {
        var job = await ResolveAsync(
            $$"""{images: DATA/photos, metrics: {extractor: INCEPTION, reference: DATA/adm-reference.npz{{protocol}} } }"""
        );

        Assert.Equal(isSuggested, job.Warnings.Any(warning => warning.Contains("--resize", StringComparison.Ordinal)));
    }

    [Fact]
    public async Task The_protocol_names_all_that_a_side_lacks()
    {
        var refusal = await RefusalAsync(
            "{images: DATA/photos, metrics: {extractor: INCEPTION, reference: DATA/pytorch-statistics.npz, protocol: adm}}"
        );

        Assert.Contains("'mu_s' and 'sigma_s'", refusal);
        Assert.Contains("'arr_0'", refusal);
    }

    [Theory]
    [InlineData("pytorch")]
    [InlineData(null)]
    public async Task Statistics_of_two_resizings_are_not_compared(string? other)
    {
        var statistics = new StatisticsFile([0], [1], Count: 2, ExtractorSha256: "abc");
        _folder.Write("clean.npz", TestImages.Written((statistics with { Resize = "clean" }).Write));
        _folder.Write("other.npz", TestImages.Written((statistics with { Resize = other }).Write));

        var refusal = await RefusalAsync("{images: clean.npz, metrics: {reference: other.npz}}");

        Assert.Contains($"the resizing '{other ?? "tensorflow"}', and this score uses 'clean'", refusal);
    }

    [Fact]
    public async Task Another_range_gives_other_chunks()
    {
        const string Job =
            "{images: DATA/16-bit-holding-12, metrics: {extractor: identity, reference: DATA/16-bit-full.zip";
        var plain = new JobLayout(await ResolveAsync(Job + "}}"));
        var ranged = new JobLayout(await ResolveAsync(Job + ", range: [0, 4095]}}"));

        Assert.Empty(plain.Series.Select(series => series.Hash).Intersect(ranged.Series.Select(series => series.Hash)));
    }

    [Fact]
    public async Task A_zip_with_a_tiff_does_not_take_the_chunks_that_were_made_without_it()
    {
        var png = File.ReadAllBytes(Repository.Data("pictures/one-bit.png"));
        var tiff = File.ReadAllBytes(Repository.Data("rasters/one-bit.tif"));
        _folder.Write("set.zip", TestZips.Deflated(("a.png", png), ("b.tif", tiff), ("c.png", png)));

        var job = await ResolveAsync("{images: set.zip, statistics: {extractor: identity}}");

        var set = job.Runs[0].Images!;
        var asFirstReleased = new GivenSet(set.File, SetKind.Images, Count: 2);
        Assert.NotEqual(asFirstReleased.SeriesHash(Versions.Numerics), set.SeriesHash(Versions.Numerics));
    }

    [Theory]
    [InlineData("DATA/a", 1)]
    [InlineData("colour.npy", 3)]
    [InlineData("features.npy", 3)]
    public async Task Identity_has_one_channel_only_if_both_sides_are_all_grey(string reference, int channels)
    {
        // Only the very last byte has colour.
        var pixels = Enumerable.Repeat((byte)9, 5 * 28 * 28 * 3).ToArray();
        pixels[^1] = 200;
        _folder.Write("colour.npy", TestImages.NpyOf("|u1", pixels, 5, 28, 28, 3));
        _folder.Write("features.npy", TestImages.NpyOf("<f4", new float[pixels.Length], 5, 28 * 28 * 3));

        var job = await ResolveAsync(
            $$"""{images: DATA/b, metrics: {extractor: identity, reference: {{reference}} } }"""
        );

        Assert.Equal(new PixelShape(channels, 28, 28), job.Metrics[0].Pixels);
    }

    [Theory]
    [InlineData("classes", "reference: DATA/b, scores: inception-score", "comes out too low")]
    [InlineData("unfilled.npy", "reference: DATA/b", "its last image is all zeros")]
    [InlineData("batches.npz", "reference: DATA/b", "only its array 'arr_0' is scored")]
    [InlineData("DATA/a", "reference: DATA/b, range: [0, 1]", "has no effect")]
    [InlineData("DATA/a", "reference: DATA/b, scores: inception-score", null)]
    [InlineData("DATA/batch-zip64.npz", "reference: DATA/both.npz, scores: kid", null)]
    public async Task A_doubtful_set_gets_a_warning(string images, string keys, string? warning)
    {
        foreach (var (index, file) in Directory.GetFiles(Repository.Data("scoring/a")).Index())
        {
            _folder.Write($"classes/{index % 3}/{index}.png", File.ReadAllBytes(file));
        }

        var pixels = new byte[6 * 28 * 28];
        pixels.AsSpan(0, 28 * 28).Fill(200);
        _folder.Write("unfilled.npy", TestImages.NpyOf("|u1", pixels, 6, 28, 28));
        var batch = new NumpyArray("|u1", [6, 28, 28], [.. pixels.Select(_ => (byte)200)]);
        _folder.Write("batches.npz", TestImages.Written(file => Npz.Write(file, ("arr_0", batch), ("arr_1", batch))));

        var job = await ResolveAsync($$"""{images: {{images}}, metrics: {extractor: builtin:fashion, {{keys}} } }""");

        Assert.Equal(warning is null ? 0 : 1, job.Warnings.Count);
        Assert.All(job.Warnings, found => Assert.Contains(warning!, found));
    }

    [Fact]
    public async Task Sides_of_different_sizes_get_a_warning()
    {
        var job = await ResolveAsync("{images: DATA/a, metrics: {extractor: INCEPTION, reference: DATA/cifar}}");

        Assert.Contains(job.Warnings, warning => warning.Contains("32 x 32, and", StringComparison.Ordinal));
    }

    private Task<Job> ResolveAsync(string text)
    {
        var data = Repository.Data("scoring").Replace('\\', '/');
        _folder.Write("job.yaml", text.Replace("DATA", data).Replace("INCEPTION", weights.Path.Replace('\\', '/')));
        var job = ClientJob.Read(_folder["job.yaml"]);
        return job.ResolveAsync(new FilesInPlace(job, new BorrowedFiles(), TestContext.Current.CancellationToken));
    }

    private async Task<string> RefusalAsync(string text) =>
        (await Assert.ThrowsAsync<InputException>(() => ResolveAsync(text))).Message;
}
