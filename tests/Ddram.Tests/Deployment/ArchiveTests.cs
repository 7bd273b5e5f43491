using System.Runtime.InteropServices;
using Ddram.Jobs;
using Ddram.Tests.Cli;
using Ddram.Tests.Services;

namespace Ddram.Tests.Deployment;

[Trait("Speed", "Slow")]
public sealed class ArchiveTests : IDisposable
{
    private const string Job = "{model: 'builtin:fashion', seeds: 0-3, sampler: {nfe: 2}}";

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("linux-x64", "-p:OnnxRuntime=Gpu")]
    [InlineData("linux-x64-cuda", "it needs an NVIDIA driver")]
    public async Task It_runs_a_job_with_no_dotnet_and_no_ICU(string platform, string whyNotCuda)
    {
        Assert.SkipUnless(RuntimeInformation.RuntimeIdentifier == "linux-x64", "It is for Linux on x64.");
        var name = $"ddram-{Versions.Product}-{platform}";
        using var make = new ChildProcess(Repository.File("tools/make-archive.sh"), [platform]);
        Assert.True(await make.ExitAsync(TimeSpan.FromMinutes(15)) == 0, make.Log);
        await ChildProcess.RunAsync("tar", "-xf", $"artifacts/archives/{name}.tar.gz", "-C", _folder.Root);
        _folder.Write("job.yaml", Job);

        // The loader lists every library that the process opens, which shows what it took from this machine.
        string[] bare = ["-i", "PATH=", $"HOME={_folder.Root}", "LD_DEBUG=files", "CUDA_VISIBLE_DEVICES="];
        using var ddram = new ChildProcess(
            "env",
            [.. bare, $"./{name}/ddram", "run", "job.yaml", "--out", "out"],
            folder: _folder.Root
        );

        Assert.True(await ddram.ExitAsync() == 0, ddram.Log);
        Assert.Equal(4, _folder.Files("out/runs", "0*.png").Length);
        Assert.Contains(whyNotCuda, ddram.Error);
        Assert.Contains($"{name}/libcoreclr.so", ddram.Error);
        Assert.DoesNotContain("libicu", ddram.Error);
        Assert.Empty(_folder.Files(name, "onnxruntime*.dll"));
    }
}
