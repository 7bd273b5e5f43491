using Ddram.Cli.Commands;
using Ddram.Cli.Output;
using Ddram.Cli.Terminal;
using Ddram.Coordinator.Results;
using Ddram.Coordinator.Status;
using Ddram.Coordinator.Submission;
using Ddram.Report;
using Ddram.Shared;
using Ddram.Shared.Jobs;

namespace Ddram.Cli.Jobs;

/// <summary>A job as its user sees it: sent, watched, saved and shown.</summary>
internal static class JobWorkflow
{
    public static Task<JobStatus> SubmitAsync(Connection connection, ClientJob job, CancellationToken cancellation) =>
        job.BlamingAsync(async () =>
        {
            var hashes = new Dictionary<string, string>();
            foreach (var file in job.Files)
            {
                await using var content = await file.OpenAsync(cancellation);
                hashes[file.Source.Text] =
                    connection.IsLocal || content.Length <= Limits.UploadBytes
                        ? await connection.Coordinator.UploadAsync(content, cancellation)
                        : throw file.Source.Error(
                            $"it is larger than {Limits.UploadBytes >> 30} GB, the limit for an upload. Send its statistics, which 'ddram fid ref' makes."
                        );
            }

            var status = await connection.Coordinator.SubmitAsync(
                new JobSubmission(job.Text, job.FileName, hashes),
                cancellation
            );
            UserMessages.Note(
                $"{status.Name} ({status.Id}): {Amounts.Count(status.Runs.Count, "run")} of {Amounts.Count(status.SeedCount, "seed")} in {Amounts.Count(status.Chunks, "chunk")}"
                    + $" ({Amounts.Bytes(status.StorageBytes)} in the store), {status.ChunksLeft:N0} to make."
            );
            UserMessages.NoteIgnored(status.Runs.Select(run => (run.Directory, run.Ignored)));
            return status;
        });

    /// <summary>Waits for the job, saves its result if there is a folder for it, and prints its scores. Returns the exit code.</summary>
    public static async Task<int> FinishAsync(
        Connection connection,
        string id,
        OutputFolder? folder,
        CancellationToken cancellation
    )
    {
        while (true)
        {
            var status = await ProgressView.WatchAsync(() => PollAsync(connection, id, cancellation), cancellation);
            var saved = status.Runs.Any(run => run.IsDone) ? folder : null;
            try
            {
                await (
                    saved?.WriteAsync(id, connection.Coordinator.ResultAsync(id, cancellation), cancellation)
                    ?? Task.CompletedTask
                );
            }
            catch (ChunkLostException lost)
            {
                UserMessages.Note(lost.Message);
                continue;
            }

            ScoreTable.Print(status);
            if (saved is not null)
            {
                Console.WriteLine(saved.Signpost);
            }

            if (status.State == JobPhase.Cancelled)
            {
                UserMessages.Error("The job was cancelled. Send it again to resume it.");
            }

            return status.State == JobPhase.Done ? ExitCode.Success
                : status.Runs.All(run => run.IsBadInput) ? ExitCode.BadInput
                : ExitCode.Failed;
        }
    }

    // A cluster may get over a fault by itself. Nobody else will mend this machine's disk.
    private static async Task<JobStatus> PollAsync(Connection connection, string id, CancellationToken cancellation) =>
        await connection.Coordinator.StatusAsync(id, cancellation) is var status
        && connection.IsLocal
        && status.Trouble is { } trouble
            ? throw new IOException(trouble)
            : status;
}
