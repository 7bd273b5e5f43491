using Ddram.Coordinator.Submission;
using Ddram.Coordinator.Web;
using Ddram.Formats.Numpy;
using Ddram.Jobs;
using Ddram.Jobs.JobFiles;
using Ddram.Metrics;
using Ddram.Shared.Storage;
using Ddram.Tests.Cluster;
using Ddram.Tests.Faults;
using Ddram.Tests.Formats;
using Ddram.Tests.Metrics;
using Ddram.Tests.Models;

namespace Ddram.Tests.Cli;

public sealed class ImagesJobTests : IDisposable
{
    private readonly RunFixture _user = new();

    public ImagesJobTests() => _user.Folder.Write("pixels.onnx", TestPictures.Extractor);

    public void Dispose() => _user.Dispose();

    [Fact]
    public async Task Each_set_is_a_run_and_none_is_copied_into_the_store()
    {
        var real = TestPictures.StatisticsOf(_user.Folder.WritePictures("real", 70, seed: 3));
        var first = _user.Folder.WritePictures("a/samples", 60);
        var second = _user.Folder.WritePictures("b/samples", 90, seed: 2);

        await _user.RunAsync(
            """
            images: [a/samples, b/samples]
            chunkSize: 32
            metrics: {extractor: pixels.onnx, reference: real}
            statistics: {extractor: pixels.onnx, features: true}
            """
        );

        double[] expected =
        [
            .. new[] { first, second }.Select(rows => Frechet.Distance(TestPictures.StatisticsOf(rows), real)),
        ];
        Close.Equal(expected, _user.Distances(), 1e-6);
        Assert.Equal(
            ["runs/a-samples", "runs/b-samples"],
            _user.Runs().Select(run => $"{run.GetProperty("directory")}")
        );
        Assert.Equal([60, 90], _user.Runs().Select(run => run.GetProperty("count").GetInt32()));
        Close.Equal(second, _user.Array("features.npy", run: 1).ToDoubles(), 0);
        Assert.Equal(60, _user.Folder.Read("out/runs/a-samples/statistics.npz").AsStatistics().Count);
        Assert.Empty(_user.Folder.Files("store/v1/files"));
    }

    [Fact]
    public async Task Images_count_towards_the_progress_before_their_chunk_is_stored()
    {
        var cancellation = TestContext.Current.CancellationToken;
        await using var host = await InProcessHost.StartAsync(_user.Folder["store"]);
        var mayStore = new TaskCompletionSource();
        host.Store.Before = (operation, key) =>
            operation == "write" && key.StartsWith(Keys.Chunks, StringComparison.Ordinal)
                ? mayStore.Task
                : Task.CompletedTask;
        byte[] images = [.. Npy.Header("|u1", 6, 3, 5, 5), .. new byte[6 * 3 * 5 * 5]];
        var extractor = TestModels.PixelExtractor(3, 5, 5);
        var files = new Dictionary<string, string>
        {
            ["a.npy"] = await host.Coordinator.UploadAsync(new MemoryStream(images), cancellation),
            ["e.onnx"] = await host.Coordinator.UploadAsync(new MemoryStream(extractor), cancellation),
        };

        var id = await host.SubmitAsync("{images: a.npy, statistics: {extractor: e.onnx}}", files);
        await TestCluster.UntilAsync("there is progress", async () => (await host.StatusAsync(id)).Progress > 0);
        var chunksLeft = (await host.StatusAsync(id)).ChunksLeft;
        mayStore.SetResult();

        Assert.Equal(1, chunksLeft);
    }

    [Fact]
    public async Task Stored_statistics_that_are_damaged_are_made_again()
    {
        const string Job = "{images: a, statistics: {extractor: pixels.onnx}}";
        _user.Folder.WritePictures("a", 20);
        await _user.RunAsync(Job);
        var stored = $"store/v1/jobs/{_user.Result().GetProperty("id")}/statistics/0";
        var bytes = _user.Folder.Read(stored);
        bytes[bytes.Length / 2] ^= 1;
        _user.Folder.Write(stored, bytes);

        var (_, error) = await _user.RunAsync(Job, output: "again");

        Assert.Contains("made again", error);
        Assert.Equal(_user.Exported(), _user.Exported("again"));
    }

    [Theory]
    [InlineData("{images: a, seeds: 0-3, statistics: {extractor: e}}", "seeds: a job with 'images' samples nothing")]
    [InlineData("{images: a, model: m, statistics: {extractor: e}}", "model: a job with 'images' samples nothing")]
    [InlineData("{images: a, save: png, statistics: {extractor: e}}", "makes no samples to save")]
    [InlineData("{images: a}", "nothing to do with them")]
    [InlineData("{images: [], statistics: {extractor: e}}", "from 1 to 1,000 sets")]
    [InlineData("{model: m, seeds: 0-3, subset: {count: 2}}", "give fewer 'seeds'")]
    [InlineData("{images: a, subset: {count: 2, seed: -1}, statistics: {extractor: e}}", "not a whole number")]
    public void A_key_that_would_do_nothing_is_refused(string job, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => JobFile.Parse(job, "job")).Message);

    [Fact]
    public void Runs_have_safe_and_distinct_names()
    {
        string[] paths = ["x/Made.zip", "x/made", "..", "y/<b>.npz", "con"];

        var names = SourceNames.Distinct([.. paths.Select(path => new Source("images", path, Line: 1))]);

        Assert.Equal(["Made", "made-2", "set", "b", "set-con"], names);
    }
}
