using Ddram.Coordinator.Status;
using Ddram.Report.Results;
using Ddram.Shared.Jobs;

namespace Ddram.Cli.Terminal;

/// <summary>A job's runs with their scores, and then the cause of each failure.</summary>
internal static class ScoreTable
{
    private static readonly (string Heading, Func<Scores, string?> Cell)[] FurtherColumns =
    [
        ("extrapolated", scores => Figure(scores.Extrapolated)),
        ("KID", scores => scores.Kid is { } kid ? WithError(kid.Mean, kid.Std) : null),
        ("precision", scores => Figure(scores.Precision)),
        ("recall", scores => Figure(scores.Recall)),
        ("density", scores => Figure(scores.Density)),
        ("coverage", scores => Figure(scores.Coverage)),
        ("IS", scores => scores.InceptionScore is { } score ? WithError(score.Mean, score.Std) : null),
    ];

    public static void Print(JobStatus status)
    {
        var metrics = status.Runs.MaxBy(run => run.Metrics.Count)?.Metrics ?? [];
        var columns = metrics
            .SelectMany(
                (metric, index) =>
                    from column in FurtherColumns.Prepend(
                        (Heading: Heading(metric, metrics), Cell: scores =>
                            WithError(scores.Frechet, scores.StandardError)
                        )
                    )
                    let cells = status.Runs.Select(run => run.IsDone ? column.Cell(run.Metrics[index]) : null).ToArray()
                    where cells.Any(cell => cell is not null)
                    select (column.Heading, Cells: cells)
            )
            .ToList();
        if (!status.Runs.All(run => run.Error is not null))
        {
            TextTable.Print(
                [
                    ["run", "NFE", "samples", .. columns.Select(column => column.Heading)],
                    .. status.Runs.Select(
                        (run, row) =>
                            (string[])
                                [
                                    Name(run),
                                    $"{run.Nfe}",
                                    run.Error is null ? $"{run.Count:N0}" : "failed",
                                    .. columns.Select(column => column.Cells[row] ?? "-"),
                                ]
                    ),
                ],
                textColumns: 1
            );
        }

        foreach (
            var note in status
                .Runs.SelectMany(run => run.Metrics)
                .Select(metric => metric.Note)
                .OfType<string>()
                .Distinct()
        )
        {
            UserMessages.Note(note);
        }

        foreach (var failure in status.Runs.Where(run => run.Error is not null).GroupBy(run => run.Error))
        {
            UserMessages.Error(
                $"{(failure.Count() > 3 ? $"{failure.Count()} runs" : string.Join(", ", failure.Select(Name)))}: {failure.Key}"
            );
        }
    }

    /// <summary>The error has the value's two decimals where they give it two digits, so that a column lines up.</summary>
    public static string WithError(double value, double? error) =>
        Amounts.Figure(value)
        + error switch
        {
            >= 0.1 and < 1 when Math.Abs(value) >= 1 => $" ± {error:0.00}",
            > 0 and { } known => $" ± {Amounts.Figure(known)}",
            _ => "",
        };

    private static string? Figure(double? value) => value is { } known ? Amounts.Figure(known) : null;

    private static string Name(RunStatus run) => run.Directory.Split('/')[^1];

    private static string Heading(MetricResult metric, IReadOnlyList<MetricResult> all) =>
        all.Count == 1
            ? metric.Measure
            : $"{metric.Measure} ({metric.Extractor}{(all.Count(other => other.Extractor == metric.Extractor) > 1 ? $", {metric.Reference?.Name}" : "")})";
}
