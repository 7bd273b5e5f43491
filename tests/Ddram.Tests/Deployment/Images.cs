using Ddram.Tests.Cli;
using Ddram.Tests.Services;

namespace Ddram.Tests.Deployment;

/// <summary>
/// Builds docker/Dockerfile with buildah, over stand-ins for its bases, in a store of images of its own.
/// </summary>
public sealed class Images : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(20);

    // By default buildah asks for more files and processes than a machine may allow.
    private static readonly string[] Limits = ["--ulimit=nofile=4096", "--ulimit=nproc=4096"];

    private readonly TempFolder _folder = new();
    private readonly Lazy<Task> _bases;
    private readonly Dictionary<string, Task> _built = [];

    public Images() => _bases = new(MakeBasesAsync);

    private Dictionary<string, string?> Variables =>
        new() { ["CONTAINERS_STORAGE_CONF"] = _folder["storage.conf"], ["BUILDAH_ISOLATION"] = "chroot" };

    public void Dispose() => _folder.Dispose();

    /// <summary>Starts an image's own entry point, as its own user and with its own environment.</summary>
    /// <param name="options">For <c>buildah run</c>.</param>
    internal async Task<ChildProcess> StartAsync(string target, IEnumerable<string> options, params string[] arguments)
    {
        var entryPoint = Assert.Single(Dockerfile.Arguments(target, "ENTRYPOINT"));
        return await RunInAsync(
            target,
            options,
            [.. entryPoint.Select(word => word.Trim('[', '"', ',', ']')), .. arguments]
        );
    }

    internal async Task<ChildProcess> RunInAsync(string target, IEnumerable<string> options, params string[] command)
    {
        await _bases.Value;
        if (!_built.TryGetValue(target, out var building))
        {
            building = BuildAsync(target);
            _built[target] = building;
        }

        await building;
        var container = await RunAsync("buildah", ["from", "--pull-never", .. Limits, Dockerfile.Image(target)]);
        return new ChildProcess("buildah", ["run", .. options, container, "--", .. command], Variables);
    }

    private async Task MakeBasesAsync()
    {
        Assert.SkipUnless(
            OperatingSystem.IsLinux() && Environment.IsPrivilegedProcess,
            "The images need Linux and root."
        );
        Tools.OnPath("buildah");
        _folder.Write(
            "storage.conf",
            $"""
            [storage]
            driver = "vfs"
            graphroot = "{_folder["images"]}"
            runroot = "{_folder["run"]}"
            """
        );

        // The builds reach no feed, so the GPU's package must be among this machine's packages beforehand.
        await RunAsync(
            "dotnet",
            "restore",
            "src/Ddram.Worker",
            "-p:OnnxRuntime=Gpu",
            $"-p:ArtifactsPath={_folder["restored"]}"
        );
        await RunAsync(Repository.File("tools/stand-in-bases.sh"));
    }

    private async Task BuildAsync(string target)
    {
        var packages = (await RunAsync("dotnet", "nuget", "locals", "global-packages", "--list")).Split(": ")[1];
        string[] build =
        [
            "build",
            "--pull-never",
            "--file=docker/Dockerfile",
            $"--target={target}",
            $"--tag={Dockerfile.Image(target)}",
        ];
        await RunAsync("buildah", [.. build, .. Limits, $"--volume={packages}:/packages", "."]);
    }

    private async Task<string> RunAsync(string program, params string[] arguments)
    {
        using var process = new ChildProcess(program, arguments, Variables);
        Assert.True(await process.ExitAsync(Patience) == 0, process.Log);
        return process.Output.Trim();
    }
}
