using Ddram.Cli.Files;
using Ddram.Cli.Jobs;
using Ddram.Cli.Terminal;
using Ddram.Coordinator.Status;
using Ddram.Models;
using Ddram.Report.Results;
using Ddram.Shared;
using Ddram.Shared.JobFiles;
using Ddram.Shared.Storage;

namespace Ddram.Cli.Fid;

/// <summary>
/// Runs the job of a <c>fid</c> command in this process. Its files are read where they lie. Its store is a folder of
/// the cache, which is kept until the command succeeds, so that the same command resumes.
/// </summary>
internal static class FidJob
{
    /// <param name="keys">The job file, as an object.</param>
    /// <param name="files">Those that it names, as the flags gave them.</param>
    public static ClientJob Of(object keys, params UserFile?[] files)
    {
        var job = ClientJob.OfFlags("fid", keys, [.. files.OfType<UserFile>()]);
        return job.Request is ImagesRequest request
            ? job with
            {
                Request = request with { SubsetName = "--num" },
            }
            : job;
    }

    /// <param name="isWorthResuming">If not, the store is a temporary folder, and the cache need not be writable.</param>
    /// <param name="save">Is given the result's files.</param>
    /// <returns>The job's one run.</returns>
    public static async Task<RunStatus> RunAsync(
        ClientJob job,
        bool isWorthResuming,
        Device device,
        int? batch,
        Func<IAsyncEnumerable<ResultFile>, Task>? save,
        CancellationToken cancellation
    )
    {
        if (!isWorthResuming)
        {
            var temporary = Directory.CreateTempSubdirectory("ddram-");
            try
            {
                return await RunInAsync(temporary.FullName, job, device, batch, save, cancellation);
            }
            finally
            {
                temporary.Delete(recursive: true);
            }
        }

        // Each command has a store of its own, so that one which ends takes nothing from under another.
        var stores = UserCache.Prepare(Path.Combine(UserFile.CacheFolder, "features"));
        var store = Path.Combine(stores, Json.Hash(new { job.Text, Environment.CurrentDirectory }, digits: 16));
        using var held = await FileLock.TakeAsync($"{store}.lock", cancellation, onLongWait: () =>
            UserMessages.Note("Waiting for another ddram, which runs the same command.")
        );
        var run = await RunInAsync(store, job, device, batch, save, cancellation);
        Directory.Delete(store, recursive: true);
        return run;
    }

    private static async Task<RunStatus> RunInAsync(
        string store,
        ClientJob job,
        Device device,
        int? batch,
        Func<IAsyncEnumerable<ResultFile>, Task>? save,
        CancellationToken cancellation
    )
    {
        await using var host = await LocalHost.StartAsync(store, device, batch, cancellation);
        var submitted = await JobWorkflow.SendAsync(host, job, cancellation);
        var ended = await JobWorkflow.WaitAsync(host, submitted.Id, save, cancellation);
        var run = ended.Runs[0];
        if (run.Error is { } error)
        {
            throw run.IsBadInput ? new InputException(error) : new IOException(error);
        }

        return run;
    }
}
