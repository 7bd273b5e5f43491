using System.Net;
using System.Net.Http.Json;
using System.Text.Json;
using Ddram.Formats.Numpy;
using Ddram.Tests.Api;
using Ddram.Tests.Formats;

namespace Ddram.Tests.Cli;

/// <summary>Every set here holds the same 30 pictures.</summary>
public sealed class ShardedSetTests(ServeFixture server) : IClassFixture<ServeFixture>
{
    private static double[] Expected
    {
        get
        {
            using var set = TestImages.OpenData("data-sets/expected.npy");
            return [.. set.Pixels().Select(value => (double)value)];
        }
    }

    private TempFolder Folder => server.User.Folder;

    [Theory]
    [InlineData("tars", false)]
    [InlineData("tars/shard-{000..005}.tar", true)]
    [InlineData("hub/data/train-*.parquet", false)]
    [InlineData("saved/train", true)]
    [InlineData("tables/zstd.parquet", false)]
    public async Task Ref_reads_every_shard_here_and_on_a_coordinator(string set, bool isSent)
    {
        string[] place = isSent ? ["--to", server.Url] : ["--device", "cpu"];
        string[] flags = ["--dest", "ref.npz", "--features", "rows.npy", "--extractor", "identity"];

        var (output, error) = await DdramProcess.RunAsync(
            Folder.Root,
            0,
            ["fid", "ref", "--data", Data(set), .. flags, .. place]
        );

        Assert.Equal(Expected, Npy.Read(new MemoryStream(Folder.Read("rows.npy"))).ToDoubles());
        Assert.Contains("30 images", output);
        Assert.DoesNotContain("left out", error);
    }

    [Fact]
    public async Task A_job_takes_shards_on_both_sides_and_needs_the_third_release()
    {
        using var user = new RunFixture();

        await user.RunAsync(
            $$"""
            images: ['{{Data("tars/*.tar")}}', '{{Data("tables/file.arrow")}}']
            metrics: {extractor: identity, reference: '{{Data("hub/data/train-*")}}'}
            chunkSize: 7
            """
        );

        Assert.Equal([30, 30], user.Runs().Select(run => run.GetProperty("count").GetInt32()));
        Assert.All(user.Distances(), distance => Assert.InRange(distance, -0.01, 0.01));
        var job = JsonElement.Parse(user.Folder.Read($"store/{user.Folder.Files("store", "job").Single()}"));
        Assert.Equal("0.3.0", job.GetProperty("needsRelease").GetString());
    }

    [Theory]
    [InlineData("hub", "'data/test-*.parquet', 'data/train-*.parquet'. Which is meant?")]
    [InlineData("tars/shard-{000..006}.tar", "shard-006.tar")]
    [InlineData("saved/*", "finds the folder")]
    public async Task What_is_not_one_whole_set_is_refused(string set, string cause)
    {
        string[] command = ["fid", "calc", "--images", Data("tars"), "--ref", Data(set), "--extractor", "identity"];

        var (_, error) = await DdramProcess.RunAsync(Folder.Root, 2, [.. command, "--device", "cpu"]);

        Assert.Contains(cause, error);
    }

    [Fact]
    public async Task One_shard_of_several_draws_a_warning()
    {
        var shard = Data("hub/data/train-00000-of-00002.parquet");
        string[] command = ["fid", "ref", "--data", shard, "--dest", "part.npz", "--extractor", "identity"];

        var (_, error) = await DdramProcess.RunAsync(Folder.Root, 0, [.. command, "--device", "cpu"]);

        Assert.Contains("the whole set has 2 shards, and this has 1.", error);
    }

    [Fact]
    public async Task Two_patterns_may_not_share_the_files_that_a_browser_sends_by_name()
    {
        var job = new
        {
            Text = "{images: a/*.tar, metrics: {extractor: identity, reference: b/*.tar}}",
            Files = new Dictionary<string, string> { ["0.tar"] = new('0', 64) },
        };

        var sending = server.SendAsync(HttpMethod.Post, "jobs", JsonContent.Create(job));

        Assert.Contains("another pattern", await ServeFixture.ProblemAsync(sending, HttpStatusCode.BadRequest));
    }

    private static string Data(string name) => Path.Combine(Repository.Data("data-sets"), name);
}
