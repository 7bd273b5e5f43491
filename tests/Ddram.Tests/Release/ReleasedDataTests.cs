using System.Text.Json;
using Ddram.Tests.Cli;

namespace Ddram.Tests.Release;

/// <summary>What each release stored must open in this version. Data/released holds it, and is never edited.</summary>
public sealed class ReleasedDataTests : IDisposable
{
    private readonly RunFixture _user = new();

    public static TheoryData<string> Releases =>
        [.. new DirectoryInfo(Repository.Data("released")).EnumerateDirectories().Select(folder => folder.Name)];

    public void Dispose() => _user.Dispose();

    [Theory]
    [MemberData(nameof(Releases))]
    public async Task Its_store_lists_every_job_and_gc_keeps_all_of_it(string release)
    {
        Unpack(release);
        var stored = _user.Folder.Files("store/v1");

        var jobs = JsonElement
            .Parse(await DdramAsync("status", "--json", "--store", "store"))
            .GetProperty("jobs")
            .EnumerateArray()
            .ToDictionary(job => $"{job.GetProperty("name")}");

        Assert.All(["active", "done", "failed"], name =>
            Assert.Equal(name, jobs[name].GetProperty("state").GetString())
        );
        Assert.Contains(
            "12.png",
            await DdramAsync("status", $"{jobs["failed"].GetProperty("id")}", "--json", "--store", "store")
        );
        await DdramAsync("gc", "--store", "store");
        Assert.Equal(stored, _user.Folder.Files("store/v1"));
    }

    [Theory]
    [MemberData(nameof(Releases))]
    public async Task Its_finished_job_gives_the_same_result_and_makes_nothing_again(string release)
    {
        Unpack(release);
        var (result, files, chunks, columns) = (
            _user.Result(),
            _user.Folder.Files("out/runs"),
            _user.Stamps(),
            Columns()
        );

        await DdramAsync("run", "done.yaml", "--out", "out", "--store", "store", "--device", "cpu");

        AssertKeeps(result, _user.Result(), tolerance: 1e-9);
        Assert.Equal(files, _user.Folder.Files("out/runs"));
        Assert.Equal(chunks, _user.Stamps());
        Assert.Equal(columns, Columns().Take(columns.Length));
        Assert.Empty(_user.Folder.Files("out/previous", "0*.png"));
    }

    [Theory]
    [MemberData(nameof(Releases))]
    public async Task Its_unfinished_job_resumes_from_its_chunks_and_scores_as_a_fresh_one_does(string release)
    {
        Unpack(release);
        var chunks = _user.Stamps();
        var sampled = _user.Stamps("*.samples").Count;

        await DdramProcess.RunAsync(
            _user.Folder.Root,
            0,
            "run",
            "active.yaml",
            "--out",
            "resumed",
            "--store",
            "store",
            "--device",
            "cpu"
        );
        await DdramAsync("run", "active.yaml", "--out", "fresh", "--device", "cpu");

        Assert.Equal(sampled + 2, _user.Stamps("*.samples").Count);
        Assert.Subset(_user.Stamps(), chunks);

        // On another processor, rounding may move a pixel by one level.
        Assert.All(_user.Runs("fresh").Zip(_user.Runs("resumed")), runs =>
            AssertKeeps(runs.First.GetProperty("metrics"), runs.Second.GetProperty("metrics"), tolerance: 0.02)
        );
    }

    /// <summary>Every key of <paramref name="old"/> is still there, with its value. New keys may have come.</summary>
    private static void AssertKeeps(JsonElement old, JsonElement now, double tolerance)
    {
        Assert.Equal(old.ValueKind, now.ValueKind);
        switch (old.ValueKind)
        {
            case JsonValueKind.Object:
                Assert.All(old.EnumerateObject(), key => AssertKeeps(key.Value, now.GetProperty(key.Name), tolerance));
                break;
            case JsonValueKind.Array:
                Assert.Equal(old.GetArrayLength(), now.GetArrayLength());
                Assert.All(old.EnumerateArray().Zip(now.EnumerateArray()), pair =>
                    AssertKeeps(pair.First, pair.Second, tolerance)
                );
                break;
            case JsonValueKind.Number:
                Assert.Equal(old.GetDouble(), now.GetDouble(), tolerance * Math.Abs(old.GetDouble()));
                break;
            default:
                Assert.Equal($"{old}", $"{now}");
                break;
        }
    }

    private string[] Columns() => File.ReadLines(_user.Folder["out/results.csv"]).First().Split(',');

    private async Task<string> DdramAsync(params string[] arguments) =>
        (await DdramProcess.RunAsync(_user.Folder.Root, 0, arguments)).Output;

    private void Unpack(string release)
    {
        var source = Repository.Data($"released/{release}");
        foreach (var file in Directory.EnumerateFiles(source, "*", SearchOption.AllDirectories))
        {
            _user.Folder.Write(Path.GetRelativePath(source, file), File.ReadAllBytes(file));
        }
    }
}
