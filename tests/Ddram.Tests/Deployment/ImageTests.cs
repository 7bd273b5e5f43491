using Ddram.Tests.Cli;
using Ddram.Tests.Services;

namespace Ddram.Tests.Deployment;

/// <summary>
/// Runs each image's publish command on the files that the Dockerfile copies, and then the program that it gives.
/// </summary>
[Trait("Speed", "Slow")]
public sealed class ImageTests : IDisposable
{
    private const string Job = "{model: 'builtin:fashion', seeds: 0-3, sampler: {solver: euler, process: edm, nfe: 2}}";

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task The_coordinator_runs_without_a_native_onnx_runtime()
    {
        await PublishAsync("coordinator");

        Assert.Empty(_folder.Files("app", "libonnxruntime*"));
        using var coordinator = await new HostProcess(
            "Coordinator",
            new Dictionary<string, string?> { ["ConnectionStrings__Store"] = _folder["store"] },
            _folder["app"]
        ).ReadyAsync();
        _folder.Write("job.yaml", Job);
        await DdramProcess.RunAsync(_folder.Root, 0, "submit", "job.yaml", "--to", coordinator.Url);
    }

    [Fact]
    public async Task The_client_runs_a_job()
    {
        var program = await PublishAsync("cli");
        _folder.Write("job.yaml", Job);

        await ChildProcess.RunAsync("dotnet", program, "run", _folder["job.yaml"], "--out", _folder["out"]);

        Assert.Equal(4, _folder.Files("out/runs", "0*.png").Length);
    }

    [Fact]
    public async Task The_cpu_worker_makes_chunks()
    {
        await PublishAsync("worker-cpu");

        Assert.Empty(_folder.Files("app", "*cuda*"));
        await MakeChunksAsync();
    }

    [Fact]
    public async Task The_cuda_worker_makes_chunks_on_the_cpu_and_says_what_is_missing_when_cuda_is_demanded()
    {
        await PublishAsync("worker-cuda");

        Assert.Single(_folder.Files("app", "libonnxruntime_providers_cuda.so"));
        await MakeChunksAsync();

        // The empty list of devices hides the GPU of a machine that has one.
        var settings = new Dictionary<string, string?>
        {
            ["Ddram__Device"] = "cuda",
            ["CUDA_VISIBLE_DEVICES"] = "",
            ["ConnectionStrings__Store"] = _folder["store"],
        };
        using var worker = new HostProcess("Worker", settings, _folder["app"]);
        Assert.Equal(2, await worker.Process.ExitAsync());
        Assert.Contains(
            "CUDA cannot be used: it needs an NVIDIA driver, CUDA 13 and cuDNN 9",
            worker.Process.Log,
            StringComparison.Ordinal
        );
    }

    /// <summary>Returns the path of the program that the image starts.</summary>
    private async Task<string> PublishAsync(string image)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "The images are for Linux.");
        Directory.CreateDirectory(_folder["source"]);
        foreach (var copy in Dockerfile.Arguments("source", "COPY"))
        {
            await ChildProcess.RunAsync("cp", ["-r", .. copy[..^1], _folder[$"source/{copy[^1]}"]]);
        }

        // The image has the line "COPY --from=STAGE /app ...", and that stage runs the publish command.
        var from = Assert.Single(Dockerfile.Arguments(image, "COPY"), copy => copy[1] == "/app")[0];
        var stage = from["--from=".Length..];
        var command = Assert
            .Single(Dockerfile.Arguments(stage, "RUN"))
            .Select(word => word == "/app" ? _folder["app"] : word);
        using var publish = new ChildProcess(
            "env",
            ["-C", _folder["source"], "DOTNET_CLI_TELEMETRY_OPTOUT=1", .. command, "--disable-build-servers"]
        );
        var exitCode = await publish.ExitAsync(TimeSpan.FromMinutes(15));
        Assert.True(exitCode == 0, publish.Log);

        var entryPoint = Assert.Single(Dockerfile.Arguments(image, "ENTRYPOINT"));
        var program = _folder[entryPoint[^1].Trim('"', ']', '/')];
        Assert.True(File.Exists(program), $"The entry point {program} was not published.");
        return program;
    }

    private async Task MakeChunksAsync()
    {
        using var store = await Azurite.StartAsync();
        using var broker = await Broker.StartAsync();
        var settings = HostProcess.Settings(broker, store);
        using var coordinator = await HostProcess.CoordinatorAsync(settings);
        using var worker = await new HostProcess(
            "Worker",
            new Dictionary<string, string?>(settings) { ["CUDA_VISIBLE_DEVICES"] = "" },
            _folder["app"]
        ).ReadyAsync();
        _folder.Write("job.yaml", Job);

        await DdramProcess.RunAsync(_folder.Root, 0, "submit", "job.yaml", "--to", coordinator.Url, "--out", "out");

        Assert.Equal(4, _folder.Files("out/runs", "0*.png").Length);
    }
}
