using System.Text.Json;
using Ddram.Cli.Jobs;
using Ddram.Formats.Numpy;
using Ddram.Jobs;
using Ddram.Jobs.Resolved;
using Ddram.Tests.Cli;
using Ddram.Tests.Faults;
using Ddram.Tests.Jobs;

namespace Ddram.Tests.ModelJobs;

/// <summary>
/// A user's folder that holds the tiny models of every family, with the real client, coordinator and worker in the
/// test's own process.
/// </summary>
public sealed class ModelJobUser : IAsyncLifetime
{
    private InProcessHost? _host;

    // A folder is packed in the cache, which must not be the real user's.
    static ModelJobUser() =>
        Environment.SetEnvironmentVariable("Ddram__CacheFolder", Path.Combine(AppContext.BaseDirectory, "cache"));

    internal TempFolder Folder { get; } = new();

    internal InProcessHost Host => _host ?? throw new InvalidOperationException("It has not started.");

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    public async ValueTask InitializeAsync()
    {
        Copy(Folder, "diffusers", "diffusers");
        Copy(Folder, "families", "families");
        _host = await InProcessHost.StartAsync(Folder["store"]);
    }

    public async ValueTask DisposeAsync()
    {
        await Host.DisposeAsync();
        Folder.Dispose();
    }

    /// <summary>Copies a file or folder of the test data.</summary>
    internal static void Copy(TempFolder folder, string from, string to)
    {
        var source = Repository.Data(from);
        if (File.Exists(source))
        {
            folder.Write(to, File.ReadAllBytes(source));
            return;
        }

        foreach (var file in Directory.EnumerateFiles(source, "*", SearchOption.AllDirectories))
        {
            folder.Write(Path.Combine(to, Path.GetRelativePath(source, file)), File.ReadAllBytes(file));
        }
    }

    /// <summary>What a coordinator makes of the job. Nothing is sampled.</summary>
    internal Task<Job> ResolveAsync(string job) => SamplerJobs.ResolveAsync(Read(job, "."));

    internal async Task<string> RefusalAsync(string job)
    {
        var error = await Assert.ThrowsAsync<InputException>(() => ResolveAsync(job));
        return error.Message;
    }

    /// <param name="folder">Where the job's file is put.</param>
    internal async Task<ResultFiles> RunAsync(string job, string folder = ".")
    {
        var connection = new Connection(Host.Coordinator, () => Task.CompletedTask);
        var sent = await JobWorkflow.SendAsync(connection, Read(job, folder), Cancellation);
        var status = await Host.UntilEndedAsync(sent.Id);
        Assert.All(status.Runs, run => Assert.Null(run.Error));

        var files = new ResultFiles();
        await foreach (var file in Host.Coordinator.ResultAsync(sent.Id, Cancellation))
        {
            using var content = new MemoryStream();
            await file.WriteAsync(content);
            files[file.Path] = content.ToArray();
        }

        return files;
    }

    private ClientJob Read(string job, string folder)
    {
        Folder.Write($"{folder}/job.yaml", job);
        return ClientJob.Read(Folder[$"{folder}/job.yaml"]);
    }

    /// <summary>The files of a result, by their paths.</summary>
    internal sealed class ResultFiles : Dictionary<string, byte[]>
    {
        public JsonElement Result => JsonElement.Parse(this["result.json"]);

        public JsonElement[] Runs => [.. Result.GetProperty("runs").EnumerateArray()];

        public NumpyArray Samples(int run = 0) =>
            Npy.Read(new MemoryStream(this[$"{Runs[run].GetProperty("directory")}/samples.npy"]));
    }
}
