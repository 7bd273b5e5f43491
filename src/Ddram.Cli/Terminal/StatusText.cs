using Ddram.Coordinator.Status;
using Ddram.Jobs;
using Ddram.Shared.Records;

namespace Ddram.Cli.Terminal;

/// <summary>What <c>ddram status</c> prints.</summary>
internal static class StatusText
{
    public static void Print(JobStatus status)
    {
        var detail = status.State switch
        {
            JobPhase.Done => "",
            JobPhase.Active => $", {Amounts.Percent(status.Progress)}, {ProgressView.Describe(status)}",
            _ => $", {Amounts.Percent(status.Progress)}",
        };
        var line = $"{status.Name} ({status.Id}): {Word(status.State)}{detail}";
        Console.WriteLine(UserMessages.WithoutControlCharacters(line));
        UserMessages.Warn(status.AllWarnings());
        UserMessages.NoteIgnored(status.Runs.Select(run => (run.Directory, run.Ignored)));
        ScoreTable.Print(status);
    }

    public static void Print(IReadOnlyList<JobSummary> jobs)
    {
        string[] headings = ["id", "name", "state", "submitted", "runs", "seeds", "done", "left"];
        TextTable.Print([headings, .. jobs.Select(Row)], textColumns: 4);
    }

    private static string[] Row(JobSummary job) =>
        [
            job.Id,
            job.Name,
            Word(job.State),
            $"{job.SubmittedAt.ToLocalTime():yyyy-MM-dd HH:mm}",
            $"{job.RunCount}",
            $"{job.SeedCount:N0}",
            job.Progress is { } share ? Amounts.Percent(share) : "",
            job.SecondsLeft is { } left ? Amounts.Duration(left) : "",
        ];

    private static string Word(JobPhase phase) => phase.ToString().ToLowerInvariant();
}
