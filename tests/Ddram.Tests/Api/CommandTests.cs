using System.Text.Json;
using Ddram.Tests.Cli;
using Ddram.Tests.Cluster;
using Ddram.Tests.Models;

namespace Ddram.Tests.Api;

public sealed class CommandTests(ServeFixture server) : IClassFixture<ServeFixture>
{
    private TempFolder Folder => server.User.Folder;

    [Fact]
    public async Task A_job_is_sent_watched_and_downloaded_as_the_same_files_that_run_leaves()
    {
        await server.User.RunAsync(
            "{model: images.onnx, seeds: 990-1009, chunkSize: 8, sampler: {nfe: [4, 8]}}",
            output: "local"
        );

        var (output, error) = await server.DdramAsync(0, "submit", "job.yaml");
        var id = output.Trim();
        await server.DdramAsync(0, "download", id, "--out", "remote");

        Assert.Contains("2 runs of 20 seeds in 8 chunks (1 kB in the store)", error);
        Assert.Equal(42, server.User.Exported("remote").Length);
        Assert.Equal(SharedServers.Digest(server.User, "local"), SharedServers.Digest(server.User, "remote"));
        Assert.Equal(Visible("local"), Visible("remote"));
        var (json, _) = await server.DdramAsync(0, "status", id, "--json");
        var (list, _) = await server.DdramAsync(0, "status");
        Assert.Equal("done", JsonElement.Parse(json).GetProperty("state").GetString());
        Assert.Matches($"{id} +job +done", list);
    }

    [Fact]
    public async Task Gc_frees_the_chunks_of_a_deleted_job_and_keeps_those_that_another_shares()
    {
        Folder.Write("wide.yaml", "{model: mixture.json, seeds: 0-23, chunkSize: 8}");
        Folder.Write("narrow.yaml", "{model: mixture.json, seeds: 0-7, chunkSize: 8}");
        var wide = await SubmitAndWaitAsync("wide.yaml");
        var narrow = await SubmitAndWaitAsync("narrow.yaml");
        var before = Folder.Files("served/v1/chunks").Length;

        await server.DdramAsync(0, "delete", wide);
        var gc = await server.DdramAsync(0, "gc");

        Assert.Contains("in 2 objects", gc.Output);
        Assert.Equal(before - 2, Folder.Files("served/v1/chunks").Length);
        var status = await server.DdramAsync(2, "status", wide);
        Assert.Contains(wide, status.Error);
        var download = await server.DdramAsync(0, "download", narrow, "--out", "narrow");
        Assert.DoesNotContain("made again", download.Error);
    }

    [Fact]
    public async Task A_file_that_the_store_has_is_not_sent_again()
    {
        Folder.Write("once.onnx", TestModels.Gaussian(5));
        Folder.Write("once.yaml", "{model: once.onnx, seeds: 0-3}");
        using var relay = new Relay(new Uri(server.Url).Port);
        var uploads = 0;

        // This only counts the uploads, and holds no request back.
        _ = relay.HoldAsync(request =>
        {
            if (request.StartsWith("PUT", StringComparison.Ordinal))
            {
                uploads++;
            }

            return false;
        });

        for (var time = 0; time < 2; time++)
        {
            await DdramProcess.RunAsync(
                Folder.Root,
                0,
                "submit",
                "once.yaml",
                "--wait",
                "--to",
                $"127.0.0.1:{relay.Port}"
            );
            Assert.Equal(1, uploads);
        }
    }

    [Fact]
    public async Task Waiting_for_a_job_that_fails_exits_1_with_the_cause()
    {
        Folder.Write("root.onnx", TestModels.Denoiser([2], (x, _) => x.Apply("Sqrt")));
        Folder.Write("root.yaml", "{model: root.onnx, seeds: 0-15}");

        var (_, error) = await server.DdramAsync(1, "submit", "root.yaml", "--wait");

        Assert.Contains("is not finite", error);
    }

    [Fact]
    public async Task A_coordinator_that_is_not_there_is_named()
    {
        using var away = new Relay(new Uri(server.Url).Port);
        away.Cut();

        var (_, error) = await DdramProcess.RunAsync(Folder.Root, 1, "status", "--to", $"127.0.0.1:{away.Port}");

        Assert.Contains($"http://127.0.0.1:{away.Port} does not answer", error);
    }

    /// <summary>Returns the job's id, which is the first line that submit prints.</summary>
    private async Task<string> SubmitAndWaitAsync(string file)
    {
        var (output, _) = await server.DdramAsync(0, "submit", file, "--wait");
        return output.Split('\n')[0];
    }

    private string[] Visible(string folder) => [.. Folder.Files(folder).Where(file => !file.StartsWith('.'))];
}
