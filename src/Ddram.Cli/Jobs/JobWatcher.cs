using Ddram.Cli.Events;
using Ddram.Cli.Terminal;
using Ddram.Coordinator.Status;
using Ddram.Shared.Records;

namespace Ddram.Cli.Jobs;

/// <summary>Follows a job, and tells of its progress and of each run's end.</summary>
internal sealed class JobWatcher(Connection connection, string id)
{
    // The wait between polls grows from the first of these to the second. So a short job is seen to end at once,
    // and a long one costs its store only two calls a second.
    private const int FirstWaitMilliseconds = 20;
    private const int LongestWaitMilliseconds = 500;

    private readonly HashSet<string> _endedRuns = [];
    private readonly HashSet<string> _toldWarnings = [];

    public Task<JobStatus> UntilEndedAsync(CancellationToken cancellation) =>
        UserMessages.View.WhileWaitingAsync(() => PollUntilEndedAsync(cancellation));

    private async Task<JobStatus> PollUntilEndedAsync(CancellationToken cancellation)
    {
        var wait = FirstWaitMilliseconds;
        var status = await PollAsync(cancellation);
        while (status.State == JobPhase.Active)
        {
            UserMessages.Tell(new ProgressEvent(status));
            await Task.Delay(wait, cancellation);
            wait = Math.Min(wait + (wait / 8), LongestWaitMilliseconds);
            status = await PollAsync(cancellation);
        }

        return status;
    }

    private async Task<JobStatus> PollAsync(CancellationToken cancellation)
    {
        var status = await connection.Coordinator.StatusAsync(id, cancellation);

        // A cluster may get over a fault by itself. Nobody else will mend this machine's disk.
        if (connection.IsLocal && status.Trouble is { } trouble)
        {
            throw new IOException(trouble);
        }

        foreach (var run in status.Runs.Where(run => run.IsDone || run.Error is not null))
        {
            var isNew = _endedRuns.Add(run.Directory);
            if (isNew)
            {
                UserMessages.Tell(new RunEvent(run));

                // The runs of one model all have its warning.
                UserMessages.Warn(run.Warnings.Except(_toldWarnings));
                _toldWarnings.UnionWith(run.Warnings);
            }
        }

        return status;
    }
}
