using System.Security.Cryptography;
using Ddram.Tests.Cli;

namespace Ddram.Tests.Release;

/// <summary>As in a rolling upgrade, this version meets what a later one has stored.</summary>
public sealed class LaterVersionTests : IDisposable
{
    private const string Job = "{name: newer, model: mixture.json, seeds: 0-3, sampler: {nfe: 2}}";

    private readonly RunFixture _user = new();

    public void Dispose() => _user.Dispose();

    [Theory]
    [InlineData("jobs/ID/job", "\"formatVersion\":1", "\"formatVersion\":2")]
    [InlineData("jobs/ID/job", "\"solver\":", "\"guidance\":3,\"solver\":")]
    [InlineData("states/ID", "\"done\"", "\"paused\"")]
    public async Task A_later_record_is_refused_and_kept_and_hides_no_other_job(string key, string now, string later)
    {
        await _user.RunAsync(Job.Replace("newer", "older", StringComparison.Ordinal));
        await _user.RunAsync(Job);
        var id = $"{_user.Result().GetProperty("id")}";
        var record = _user.Folder[$"store/v1/{key.Replace("ID", id, StringComparison.Ordinal)}"];
        File.WriteAllText(record, File.ReadAllText(record).Replace(now, later, StringComparison.Ordinal));
        var stored = _user.Folder.Files("store/v1");

        Assert.Contains(
            "older",
            (await DdramProcess.RunAsync(_user.Folder.Root, 0, "status", "--store", "store")).Output
        );
        Assert.Contains(
            "a later Ddram",
            (await DdramProcess.RunAsync(_user.Folder.Root, 1, "cancel", id, "--store", "store")).Error
        );
        Assert.Contains(later, File.ReadAllText(record));
        Assert.Equal(stored, _user.Folder.Files("store/v1"));
    }

    [Fact]
    public async Task A_later_chunk_is_refused_and_kept()
    {
        await _user.RunAsync(Job);
        var file = Assert.Single(_user.ChunkFiles());
        var chunk = File.ReadAllBytes(file);
        chunk["DDRAM".Length]++;
        SHA256.HashData(chunk.AsSpan(..^32), chunk.AsSpan(^32));
        File.WriteAllBytes(file, chunk);

        Assert.Contains("a later Ddram", (await _user.RunAsync(Job, exitCode: 1)).Error);
        Assert.Equal(chunk, File.ReadAllBytes(file));
    }
}
