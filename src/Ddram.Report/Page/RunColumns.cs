using Ddram.Jobs;
using Ddram.Jobs.Results;
using static Ddram.Report.Markup;

namespace Ddram.Report.Page;

/// <summary>The columns that start every table with a row for each run.</summary>
internal static class RunColumns
{
    public static IEnumerable<Column<RunResult>> Naming(RunLabels labels)
    {
        yield return new(Blocks.Capitalised(labels.Subject), run => Name(run, labels));
        if (labels.Unit is null)
        {
            yield return new("Samples", run => run.Count > 0 ? Cell.Of(run.Count) : Cell.Empty, IsNumber: true);
            yield break;
        }

        yield return new("NFE", run => Cell.Of(run.Nfe), IsNumber: true);
        if (labels.Unit == CostUnit.NetworkCalls)
        {
            yield return new("Network calls", run => new Cell(Amounts.Calls(run.Cost), run.Cost), IsNumber: true);
        }
    }

    private static Cell Name(RunResult run, RunLabels labels)
    {
        var badge = run.State switch
        {
            RunState.Failed => Tag("span", Class("badge failed"), "failed"),
            RunState.Unfinished => Tag("span", Class("badge unknown"), "not finished"),
            _ => null,
        };
        return new Cell(new object?[] { labels.Of(run), badge });
    }
}
