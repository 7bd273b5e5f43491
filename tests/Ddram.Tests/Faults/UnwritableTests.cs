using Ddram.Tests.Cli;

namespace Ddram.Tests.Faults;

public sealed class UnwritableTests : IDisposable
{
    private readonly RunFixture _user = new();

    public void Dispose() => _user.Dispose();

    [Theory]
    [InlineData("locked", "run job.yaml --out locked/out", 2, "--out 'locked/out'")]
    [InlineData("store/ddram-scratch", "run job.yaml --out out --store store", 2, "The store 'store'")]
    [InlineData("store/v1/chunks", "run job.yaml --out out --store store", 1, "store'")]
    [InlineData(
        DdramProcess.Cache,
        "fid ref --data images --dest ref.npz --extractor pixels.onnx",
        2,
        "features'",
        " Set Ddram__CacheFolder"
    )]
    [InlineData("locked", "study --target gaussian --out locked", 2, "--out 'locked'")]
    [InlineData("locked", "import images.onnx --out locked/net.onnx", 2, "--out 'locked/net.onnx'")]
    public async Task A_folder_without_write_permission_is_named_with_the_cause(
        string folder,
        string command,
        int exitCode,
        string place,
        string advice = ""
    )
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "A folder on Windows has no mode.");
        _user.Folder.Write("job.yaml", "{model: mixture.json, seeds: 0-3}");
        _user.Folder.Write("pixels.onnx", TestPictures.Extractor);
        _user.Folder.WritePictures("images", 4);
        Directory.CreateDirectory(_user.Folder[folder]).Attributes |= FileAttributes.ReadOnly;

        // Root ignores a folder's mode only by this capability.
        using var process = new DdramProcess(
            _user.Folder.Root,
            command.Split(' '),
            launcher: Environment.IsPrivilegedProcess
                ? ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
                : []
        );

        await process.ExitsWithAsync(exitCode);
        Assert.Contains($"{place} cannot be written: permission is denied.{advice}", process.Error);
    }
}
