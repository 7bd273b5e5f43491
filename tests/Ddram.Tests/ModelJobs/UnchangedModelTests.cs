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

    [Theory]
    [InlineData(0)]
    [InlineData(0.9)]
    public async Task A_damaged_copy_in_the_store_is_never_sampled_and_is_then_replaced(double place)
    {
        ModelJobUser.Copy(_user.Folder, "diffusers/flat", "flat");
        await _user.RunAsync(Job);
        var copy = $"store/v1/files/{_user.Folder.Files("store/v1/files").Single()}";
        var bytes = _user.Folder.Read(copy);
        bytes[(int)(place * bytes.Length)] ^= 1;
        _user.Folder.Write(copy, bytes);
        var longer = Job.Replace("steps: 2", "steps: 3", StringComparison.Ordinal);

        var (output, error) = await _user.RunAsync(longer, exitCode: 2);

        Assert.Contains("missing or damaged", output + error);
        await _user.RunAsync(longer);
    }

    /// <summary>The hash of a file that has only just been written is not remembered.</summary>
    private static Task SettleAsync() => Task.Delay(TimeSpan.FromSeconds(2.1), TestContext.Current.CancellationToken);
}
