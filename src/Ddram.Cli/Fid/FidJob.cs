using System.CommandLine;
using Ddram.Cli.Commands;
using Ddram.Cli.Files;
using Ddram.Cli.Jobs;
using Ddram.Cli.Terminal;
using Ddram.Coordinator.Status;
using Ddram.Jobs;
using Ddram.Jobs.JobFiles;
using Ddram.Models;
using Ddram.Report;
using Ddram.Shared.Storage;
using Ddram.Shared.Storage.Folders;
using Ddram.Worker.Compute;

namespace Ddram.Cli.Fid;

/// <summary>
/// The job of a <c>fid</c> command. Unless it is sent to a coordinator, it runs in this process and its files are read
/// where they lie. Its store is then a folder of the cache, which is kept until the command succeeds, so that the same
/// command resumes.
/// </summary>
internal sealed class FidJob
{
    private readonly ClientJob _job;

    /// <param name="keys">The job file, as an object.</param>
    /// <param name="files">Those that it names, as the flags gave them.</param>
    public FidJob(object keys, params UserFile?[] files)
    {
        var job = ClientJob.OfFlags("fid", keys, [.. files.OfType<UserFile>()]);
        Request = (ImagesRequest)job.Request with { SubsetName = "--num" };
        _job = job with { Request = Request };
    }

    public ImagesRequest Request { get; }

    /// <summary>Is given the result's files, if the command saves any.</summary>
    public Func<IAsyncEnumerable<ResultFile>, Task>? Save { get; init; }

    /// <returns>The status of the job, whose one run has succeeded.</returns>
    public async Task<JobStatus> RunAsync(FidOptions options, ParseResult parsed, CancellationToken cancellation)
    {
        if (options.Coordinator(parsed) is { } url)
        {
            await using var coordinator = CoordinatorOptions.Connect(url, patient: true);
            return await RunOnAsync(coordinator, cancellation);
        }

        var batch = options.Devices.Batch(parsed);
        var hasExtractor = Request.Sources.Any(source => source.Key == "extractor");
        return hasExtractor
            ? await RunResumablyAsync(options.Devices.Devices(parsed), batch, cancellation)
            : await RunInTemporaryStoreAsync(cancellation);
    }

    private async Task<JobStatus> RunResumablyAsync(ChosenDevices devices, int? batch, CancellationToken cancellation)
    {
        // Each command has a store of its own, so that one which ends takes nothing from under another.
        var stores = UserCache.Prepare(Path.Combine(UserFile.CacheFolder, "features"));
        var store = Path.Combine(stores, Json.Hash(new { _job.Text, Environment.CurrentDirectory }, digits: 16));
        using var held = await FileLock.TakeAsync($"{store}.lock", cancellation, onLongWait: () =>
            UserMessages.Note("Waiting for another ddram, which runs the same command.")
        );
        var status = await RunInStoreAsync(store, devices, batch, cancellation);
        Directory.Delete(store, recursive: true);
        return status;
    }

    /// <summary>
    /// Comparing two files of numbers is not worth resuming, and so needs no cache that can be written.
    /// </summary>
    private async Task<JobStatus> RunInTemporaryStoreAsync(CancellationToken cancellation)
    {
        var store = Directory.CreateTempSubdirectory("ddram-");
        try
        {
            return await RunInStoreAsync(store.FullName, new ChosenDevices([Device.Cpu()]), batch: null, cancellation);
        }
        finally
        {
            store.Delete(recursive: true);
        }
    }

    private async Task<JobStatus> RunInStoreAsync(
        string store,
        ChosenDevices devices,
        int? batch,
        CancellationToken cancellation
    )
    {
        await using var host = await LocalHost.StartAsync(new FolderLocation(store), devices, batch, cancellation);
        return await RunOnAsync(host, cancellation);
    }

    private async Task<JobStatus> RunOnAsync(Connection connection, CancellationToken cancellation)
    {
        var submitted = await JobWorkflow.SendAsync(connection, _job, cancellation);
        if (!connection.IsLocal)
        {
            UserMessages.Note($"The coordinator has it as the job {submitted.Id}.");
        }

        UserMessages.Warn(submitted.Warnings);
        var ended = await JobWorkflow.WaitAsync(connection, submitted.Id, Save, cancellation);
        return ended.Runs[0] switch
        {
            { IsDone: true } => ended,
            { Error: { } error, IsBadInput: true } => throw new InputException(error),
            var run => throw new IOException(run.Error ?? "The job was cancelled."),
        };
    }
}
