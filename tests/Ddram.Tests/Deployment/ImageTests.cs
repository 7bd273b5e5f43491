using Ddram.Tests.Cli;
using Ddram.Tests.Services;

namespace Ddram.Tests.Deployment;

[Trait("Speed", "Slow")]
public sealed class ImageTests(Images images) : IClassFixture<Images>, IDisposable
{
    private const string Job = """
        model: builtin:fashion
        seeds: 0-3
        sampler: {solver: euler, nfe: 2}
        metrics: {extractor: 'builtin:fashion', reference: 'builtin:fashion'}
        """;

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("worker-cpu")]
    [InlineData("worker-cuda")]
    public async Task A_job_goes_through_the_client_the_coordinator_and_a_worker(string workerImage)
    {
        using var store = await Azurite.StartAsync();
        using var broker = await Broker.StartAsync();
        var url = $"http://127.0.0.1:{Loopback.FreePort()}";
        string[] cluster =
        [
            .. HostProcess.Settings(broker, store).Select(setting => $"--env={setting.Key}={setting.Value}"),
        ];
        using var coordinator = await images.StartAsync("coordinator", [.. cluster, $"--env=ASPNETCORE_URLS={url}"]);

        // Without a GPU, the CUDA image samples only if it is told that the CPU will do.
        using var worker = await images.StartAsync(workerImage, [.. cluster, OnLoopback(), "--env=Ddram__Device=auto"]);
        await coordinator.UntilAsync("it is ready", () => Loopback.AnswersOkAsync($"{url}/health/ready"));
        _folder.Write("job.yaml", Job);
        await ChildProcess.RunAsync("chown", "-R", "1654", _folder.Root);

        using var client = await images.StartAsync(
            "cli",
            [$"--volume={_folder.Root}:/work"],
            "submit",
            "job.yaml",
            "--to",
            url,
            "--out",
            "out"
        );

        var exitCode = await client.ExitAsync();

        // Killed, buildah may leave its container's program running. Told to stop, it passes that on.
        await Task.WhenAll(coordinator.SignalAsync("TERM"), worker.SignalAsync("TERM"));
        await Task.WhenAll(coordinator.ExitAsync(), worker.ExitAsync());
        Assert.True(exitCode == 0, $"{client.Log}\n{worker.Log}");
        Assert.Equal(4, _folder.Files("out/runs", "0*.png").Length);
        Assert.Equal("1654", await ChildProcess.RunAsync("stat", "--format=%u", _folder["out/result.json"]));
    }

    [Fact]
    public async Task The_cuda_worker_says_what_is_missing_where_there_is_no_GPU()
    {
        using var worker = await images.StartAsync(
            "worker-cuda",
            [OnLoopback(), "--env=ConnectionStrings__Store=/tmp/store"]
        );

        Assert.Equal(2, await worker.ExitAsync());
        Assert.Contains("CUDA cannot be used: it needs an NVIDIA driver, CUDA 13 and cuDNN 9", worker.Log);
    }

    [Fact]
    public async Task The_coordinator_has_no_native_onnx_runtime()
    {
        using var listing = await images.RunInAsync(
            "coordinator",
            [],
            "/bin/sh",
            "-c",
            "echo /app/runtimes/*/native/*"
        );

        Assert.Equal(0, await listing.ExitAsync());
        Assert.Contains("libSkiaSharp", listing.Output);
        Assert.DoesNotContain("onnxruntime", listing.Output);
    }

    private static string OnLoopback() => $"--env=ASPNETCORE_URLS=http://127.0.0.1:{Loopback.FreePort()}";
}
