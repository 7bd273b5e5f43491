using Ddram.Cli.Commands;
using Ddram.Cli.Events;
using Ddram.Cli.Output;
using Ddram.Cli.Terminal;
using Ddram.Coordinator;
using Ddram.Coordinator.Results;
using Ddram.Coordinator.Status;
using Ddram.Coordinator.Submission;
using Ddram.Report;
using Ddram.Shared.Records;

namespace Ddram.Cli.Jobs;

/// <summary>A job as its user sees it: sent, watched, saved and shown.</summary>
internal static class JobWorkflow
{
    /// <summary>Sends the job, and says what it comes to.</summary>
    public static async Task<JobStatus> SubmitAsync(
        Connection connection,
        ClientJob job,
        CancellationToken cancellation
    )
    {
        var status = await SendAsync(connection, job, cancellation);
        UserMessages.Tell(new SubmittedEvent(status));
        UserMessages.Warn(status.Warnings);
        UserMessages.NoteIgnored(status.Runs.Select(run => (run.Directory, run.Ignored)));
        return status;
    }

    public static Task<JobStatus> SendAsync(Connection connection, ClientJob job, CancellationToken cancellation)
    {
        if (job.IsReadInPlace && connection is { Coordinator: LocalCoordinator local, Borrowed: { } borrowed })
        {
            var files = new FilesInPlace(job, borrowed, cancellation);
            return job.BlamingAsync(() => local.SubmitAsync(job.Request, files, cancellation));
        }

        return job.BlamingAsync(() => UploadAndSubmitAsync(connection, job, cancellation));
    }

    /// <summary>Waits for the job, saves its result if there is a folder for it, and prints its scores.</summary>
    /// <returns>The exit code.</returns>
    public static async Task<int> FinishAsync(
        Connection connection,
        string id,
        OutputFolder? folder,
        CancellationToken cancellation
    )
    {
        Task SaveAsync(IAsyncEnumerable<ResultFile> files) => folder.WriteAsync(id, files, cancellation);

        var status = await WaitAsync(connection, id, folder is null ? null : SaveAsync, cancellation);
        var saved = status.Runs.Any(run => run.IsDone) ? folder : null;
        UserMessages.Tell(new EndedEvent(status, saved?.Path, saved?.Signpost));
        if (status.State == JobPhase.Done)
        {
            return ExitCode.Success;
        }

        return status.Runs.All(run => run.IsBadInput) ? ExitCode.BadInput : ExitCode.Failed;
    }

    /// <summary>Waits until the job has ended, and any runs that it finished are saved.</summary>
    /// <param name="save">It is called again if the job had to be repaired while its files were read.</param>
    public static async Task<JobStatus> WaitAsync(
        Connection connection,
        string id,
        Func<IAsyncEnumerable<ResultFile>, Task>? save,
        CancellationToken cancellation
    )
    {
        var watcher = new JobWatcher(connection, id);
        while (true)
        {
            var status = await watcher.UntilEndedAsync(cancellation);
            if (save is null || !status.Runs.Any(run => run.IsDone))
            {
                return status;
            }

            try
            {
                await save(connection.Coordinator.ResultAsync(id, cancellation));
            }
            catch (ChunkLostException lost)
            {
                UserMessages.Note(lost.Message);
                continue;
            }

            // If someone else began a repair just before the files were read, they lack that run.
            var afterwards = await connection.Coordinator.StatusAsync(id, cancellation);
            if (afterwards.EndedAt == status.EndedAt)
            {
                return status;
            }
        }
    }

    private static async Task<JobStatus> UploadAndSubmitAsync(
        Connection connection,
        ClientJob job,
        CancellationToken cancellation
    )
    {
        var hashes = new Dictionary<string, string>();
        foreach (var file in job.Files)
        {
            hashes[file.Source.Text] = await FileUpload.SendAsync(connection, file, cancellation);
        }

        return await connection.Coordinator.SubmitAsync(
            new JobSubmission(job.Text, job.FileName, hashes, job.Matches) { Request = job.Request },
            cancellation
        );
    }
}
