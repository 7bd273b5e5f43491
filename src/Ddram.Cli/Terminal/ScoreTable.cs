using Ddram.Coordinator.Results;
using Ddram.Coordinator.Status;

namespace Ddram.Cli.Terminal;

/// <summary>Prints a job's runs with their scores, then any notes, then the cause of each failure.</summary>
internal static class ScoreTable
{
    private const int MostRunsNamed = 3;

    public static void Print(JobStatus status)
    {
        if (status.Runs.Any(run => run.Error is null))
        {
            TextTable.Print(Rows(status), textColumns: 1);
        }

        var notes = status.Runs.SelectMany(run => run.Metrics).Select(metric => metric.Note);
        foreach (var note in notes.OfType<string>().Distinct())
        {
            UserMessages.Note(note);
        }

        foreach (var failed in status.Runs.Where(run => run.Error is not null).GroupBy(run => run.Error))
        {
            var count = failed.Count();
            var runs = count > MostRunsNamed ? $"{count} runs" : string.Join(", ", failed.Select(Name));
            TerminalView.Say($"error: {runs}: {failed.Key}");
        }
    }

    /// <summary>The headings, and then a row for each run.</summary>
    public static List<string[]> Rows(JobStatus status)
    {
        List<string[]> columns =
        [
            [status.HasGivenImages ? "set" : "run", .. status.Runs.Select(Name)],
        ];
        if (!status.HasGivenImages)
        {
            columns.Add(["NFE", .. status.Runs.Select(run => $"{run.Nfe}")]);
        }

        columns.Add(["samples", .. status.Runs.Select(run => run.Error is null ? $"{run.Count:N0}" : "failed")]);
        columns.AddRange(StatusColumn.Of(status).Select(Texts));
        return [.. columns[0].Select((_, row) => columns.Select(column => column[row]).ToArray())];
    }

    /// <summary>Pads the errors to one width, so that the ± signs line up.</summary>
    private static string[] Texts(StatusColumn column)
    {
        var heading = column.Source is null ? column.Heading : $"{column.Heading} ({column.Source})";
        var errorWidth = column.Cells.Max(cell => cell.Error.Length);
        return [heading, .. column.Cells.Select(cell => ValueOrDash(cell) + cell.Error.PadRight(errorWidth))];
    }

    private static string ValueOrDash(ScoreCell cell) => cell.Value.Length > 0 ? cell.Value : "-";

    private static string Name(RunStatus run) => Path.GetFileName(run.Directory);
}
