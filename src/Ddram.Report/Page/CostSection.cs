using System.Xml.Linq;
using Ddram.Jobs;
using Ddram.Jobs.Results;
using static Ddram.Report.Markup;

namespace Ddram.Report.Page;

/// <summary>The calls and the time that each run took.</summary>
internal static class CostSection
{
    private static readonly Column<RunResult>[] Sampling =
    [
        new("Steps", run => run.Sampler.Steps is { } steps ? Cell.Of(steps) : Cell.Empty, IsNumber: true),
        new("Denoiser calls", run => Cell.Of((long)run.Nfe * run.Count), IsNumber: true),
        new("Sampling", run => Duration(run.SamplingSeconds), IsNumber: true),
        new("Samples/s", Rate, IsNumber: true),
    ];

    public static IEnumerable<XElement> Of(JobResult result, RunLabels labels)
    {
        if (result.Finished.Count == 0)
        {
            return [];
        }

        Column<RunResult>[] columns =
        [
            .. RunColumns.Naming(labels),
            .. result.Seeds is null ? [] : Sampling,
            new("Features", run => Duration(run.FeatureSeconds), IsNumber: true),
            result.Seeds is null
                ? new("From", run => new Cell(Tag("code", run.Images?.Name)))
                : new("Folder", run => new Cell(Tag("code", run.Directory))),
        ];
        return
        [
            Blocks.Quiet("Time on the devices, summed over chunks. It includes chunks that an earlier job made."),
            SortableTable.Of("Cost", columns, result.Finished),
        ];
    }

    private static Cell Duration(double seconds) => new(Amounts.Duration(seconds), seconds);

    private static Cell Rate(RunResult run) =>
        run.SamplingSeconds > 0 ? Cell.Of(run.Count / run.SamplingSeconds) : Cell.Empty;
}
