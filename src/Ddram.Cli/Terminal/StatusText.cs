using Ddram.Coordinator.Status;
using Ddram.Shared.Jobs;

namespace Ddram.Cli.Terminal;

/// <summary>What <c>ddram status</c> prints.</summary>
internal static class StatusText
{
    public static void Print(JobStatus status)
    {
        var detail =
            status.State == JobPhase.Done
                ? ""
                : $", {Percent(status.Progress)}{(status.State == JobPhase.Active ? $", {ProgressView.Describe(status)}" : "")}";
        Console.WriteLine(
            UserMessages.WithoutControlCharacters($"{status.Name} ({status.Id}): {Word(status.State)}{detail}")
        );
        ScoreTable.Print(status);
    }

    public static void Print(IReadOnlyList<JobSummary> jobs) =>
        TextTable.Print(
            [
                ["id", "name", "state", "submitted", "runs", "seeds", "done", "left"],
                .. jobs.Select(job =>
                    (string[])
                        [
                            job.Id,
                            job.Name,
                            Word(job.State),
                            $"{job.SubmittedAt.ToLocalTime():yyyy-MM-dd HH:mm}",
                            $"{job.RunCount}",
                            $"{job.SeedCount:N0}",
                            job.Progress is { } share ? Percent(share) : "",
                            job.SecondsLeft is { } left ? Amounts.Duration(left) : "",
                        ]
                ),
            ],
            textColumns: 4
        );

    private static string Word(JobPhase phase) => phase.ToString().ToLowerInvariant();

    private static string Percent(double share) => $"{Math.Floor(100 * share)}%";
}
