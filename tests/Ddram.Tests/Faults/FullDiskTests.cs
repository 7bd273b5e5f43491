using Ddram.Formats.Numpy;
using Ddram.Tests.Api;
using Ddram.Tests.Cli;
using Ddram.Tests.Cluster;
using Ddram.Tests.Models;
using Ddram.Tests.Services;

namespace Ddram.Tests.Faults;

public sealed class FullDiskTests : IDisposable
{
    // Two chunks, each with 120 kB of samples and as much of features. Scoring stores 160 kB, and the result has files
    // of 240 and 160 kB.
    private const string Job =
        "{model: mixture.json, seeds: 0-19999, sampler: {nfe: 2}, metrics: {extractor: identity, reference: exact}, chunkSize: 10000}";

    private readonly RunFixture _user = new();

    public void Dispose() => _user.Dispose();

    [Fact]
    public async Task A_run_stops_at_whichever_stage_fills_the_disk_and_goes_on_from_there_when_it_has_room()
    {
        using var disk = await SmallDisk.CreateAsync(_user.Folder);
        string[] command = ["run", "job.yaml", "--out", "disk/out", "--store", "disk/store", "--device", "cpu"];
        _user.Folder.Write("job.yaml", Job);
        async Task FailsAsync(int kilobytes, int largestFile, string place)
        {
            disk.Resize(kilobytes, largestFile);
            Assert.Contains($"{place}' cannot be written: {disk.Cause}.", await disk.DdramAsync(1, command));
            Assert.Empty(_user.Folder.Files("disk/store", "*.part"));
        }

        await FailsAsync(0, 0, "store");
        Assert.Empty(_user.Folder.Files("disk/store/v1"));

        await FailsAsync(100, 100, "store");
        Assert.Single(_user.Folder.Files("disk/store/v1/states"));
        Assert.Empty(_user.Folder.Files("disk/store/v1/chunks"));

        await FailsAsync(560, 140, "store");
        Assert.Equal(4, _user.Folder.Files("disk/store/v1/chunks").Length);
        Assert.DoesNotContain(_user.Folder.Files("disk/store/v1/jobs"), file => file.Contains("/results/"));

        await FailsAsync(800, 200, "samples.npy");
        Assert.Equal([".ddram/job", ".ddram/lock"], _user.Folder.Files("disk/out"));

        disk.MakeRoom();
        Assert.Contains(" 0 to make", await disk.DdramAsync(0, command));
        await _user.RunAsync(Job);
        Assert.Equal(_user.Exported(), _user.Exported("disk/out"));
        Assert.Equal(_user.Distances(), _user.Distances("disk/out"));
    }

    [Fact]
    public async Task Serve_on_a_full_disk_stops_sampling_is_not_ready_and_can_cancel()
    {
        using var disk = await SmallDisk.CreateAsync(_user.Folder);
        Assert.SkipUnless(disk.IsMounted, "It needs a disk that can be filled while the server runs.");
        disk.Resize(100, 100);
        _user.Folder.Write("job.yaml", Job);
        var url = $"http://127.0.0.1:{Loopback.FreePort()}";
        using var serve = new DdramProcess(
            _user.Folder.Root,
            ["serve", "--store", "disk/store", "--urls", url, "--device", "cpu"],
            new Dictionary<string, string> { ["Ddram__Heartbeat"] = "00:00:00.1" }
        );
        await serve.UntilAsync(() => serve.Error.Contains("Serving at", StringComparison.Ordinal));
        async Task<string> AskAsync(params string[] arguments) =>
            (await DdramProcess.RunAsync(_user.Folder.Root, 0, [.. arguments, "--to", url])).Output;

        var id = (await AskAsync("submit", "job.yaml")).Trim();
        await TestCluster.UntilAsync("each chunk has come round several times", async () =>
            await TestCluster.MetricAsync(url, "ddram_chunks_ended_total", "trouble") >= 6
        );

        Assert.InRange(await TestCluster.MetricAsync(url, "ddram_samples_total"), 10_000, 20_000);
        Assert.False(await Loopback.AnswersOkAsync($"{url}/health/ready"));
        Assert.Contains("the disk is full", await AskAsync("status", id));

        disk.Fill();
        await AskAsync("cancel", id);
        Assert.Contains("cancelled", await AskAsync("status", id));

        disk.MakeRoom();
        await TestCluster.UntilAsync("it is ready again", () => Loopback.AnswersOkAsync($"{url}/health/ready"));
        await AskAsync("submit", "job.yaml", "--wait");
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task An_import_that_does_not_fit_leaves_the_earlier_file(bool mount)
    {
        using var disk = await SmallDisk.CreateAsync(_user.Folder, mount);
        _user.Folder.Write("net.pkl", TestCheckpoints.Bytes("ddpmpp-edm"));
        _user.Folder.Write("disk/to/net.onnx", "earlier");
        disk.Resize(100, 100);

        Assert.Contains(
            $"--out 'disk/to/net.onnx' cannot be written: {disk.Cause}.",
            await disk.DdramAsync(1, "import", "net.pkl", "--out", "disk/to/net.onnx")
        );

        Assert.Equal(["net.onnx"], _user.Folder.Files("disk/to"));
        Assert.Equal("earlier"u8, _user.Folder.Read("disk/to/net.onnx"));
    }

    [Fact]
    public async Task Features_are_not_kept_without_their_statistics()
    {
        using var disk = await SmallDisk.CreateAsync(_user.Folder);
        string[] command =
        [
            "fid",
            "ref",
            "--data",
            "images",
            "--dest",
            "disk/to/ref.npz",
            "--features",
            "features.npy",
            "--extractor",
            "pixels.onnx",
            "--device",
            "cpu",
        ];
        _user.Folder.Write("pixels.onnx", TestPictures.Extractor);
        _user.Folder.WritePictures("images", 8);

        // The covariance of 4.6 kB does not fit. A limit on every file's size already stops it on its way through the
        // cache.
        disk.CacheFolder = "cache";
        disk.Resize(4, 4);
        var place = disk.IsMounted ? "--dest 'disk/to/ref.npz' " : "";
        Assert.Contains($"{place}cannot be written: {disk.Cause}.", await disk.DdramAsync(1, command));
        Assert.Empty(_user.Folder.Files("disk/to"));
        Assert.Empty(Directory.GetFiles(_user.Folder.Root, "features*"));

        disk.MakeRoom();
        await disk.DdramAsync(0, command);
        Assert.Equal([8, TestPictures.Width], Npy.Read(new MemoryStream(_user.Folder.Read("features.npy"))).Shape);
    }

    [Fact]
    public async Task A_download_that_does_not_fit_blames_the_disk_and_not_the_coordinator()
    {
        await using var server = new ServeFixture();
        await server.InitializeAsync();
        using var disk = await SmallDisk.CreateAsync(_user.Folder);
        _user.Folder.Write("job.yaml", Job);
        disk.Resize(100, 100);

        var error = await disk.DdramAsync(1, "submit", "job.yaml", "--out", "disk/out", "--to", server.Url);

        Assert.Matches($"zip in 'disk/out.*' cannot be written: {disk.Cause}", error);
        Assert.Equal([".ddram/job", ".ddram/lock"], _user.Folder.Files("disk/out"));
    }

    [Fact]
    public async Task A_log_that_cannot_be_written_does_not_change_the_exit_code()
    {
        Assert.SkipUnless(File.Exists("/dev/full"), "This system has no /dev/full.");
        using var process = new DdramProcess(
            _user.Folder.Root,
            ["run", "absent.yaml", "--out", "out"],
            launcher: ["sh", "-c", "exec \"$@\" 2>/dev/full", "sh"]
        );

        await process.ExitsWithAsync(2);
    }
}
