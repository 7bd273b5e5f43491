using Ddram.Tests.Cli;

namespace Ddram.Tests.ModelJobs;

public sealed class UnchangedModelTests : IDisposable
{
    private const string Job = "{model: flat, seeds: 0, sampler: {solver: euler, steps: 2}}";

    private readonly RunFixture _user = new();

    public void Dispose() => _user.Dispose();

    [Fact]
    public async Task A_model_is_packed_again_only_if_it_has_changed_even_where_its_size_and_time_are_kept()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Elsewhere a change of one byte shows only in the file's time.");
        ModelJobUser.Copy(_user.Folder, "diffusers/flat", "flat");
        var weights = Directory.GetFiles(_user.Folder["flat"]).MaxBy(file => new FileInfo(file).Length)!;
        await SettleAsync();
        await _user.RunAsync(Job);
        var first = _user.Exported();

        // A package is written in this folder of the cache, which would be made again for it.
        var packages = _user.Folder[$"{DdramProcess.Cache}/files"];
        Directory.Delete(packages);
        await _user.RunAsync(Job);
        Assert.False(Directory.Exists(packages));
        Assert.Equal(first, _user.Exported());

        var written = File.GetLastWriteTimeUtc(weights);
        var bytes = File.ReadAllBytes(weights);
        bytes[^8] ^= 1;
        File.WriteAllBytes(weights, bytes);
        File.SetLastWriteTimeUtc(weights, written);
        await SettleAsync();
        await _user.RunAsync(Job);
        Assert.Equal(2, _user.Folder.Files("store/v1/files").Length);

        // A known hash is of no use to a store that lacks the file.
        Directory.Delete(_user.Folder["store"], recursive: true);
        await _user.RunAsync(Job);
    }

    /// <summary>The hash of a file that has only just been written is not remembered.</summary>
    private static Task SettleAsync() => Task.Delay(TimeSpan.FromSeconds(2.1), TestContext.Current.CancellationToken);
}
