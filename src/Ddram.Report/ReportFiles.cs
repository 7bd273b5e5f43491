using System.Text;
using Ddram.Report.Charts;
using Ddram.Report.Page;
using Ddram.Report.Results;
using Ddram.Shared.Jobs;

namespace Ddram.Report;

/// <summary>The files of a result that are made for people. They depend only on the job and its outcomes.</summary>
internal static class ReportFiles
{
    public const string Page = "report.html";
    public const string Table = "results.csv";

    public static IEnumerable<ResultFile> Of(Job job, JobResult result, SampleStrips strips)
    {
        var labels = new RunLabels(result.Runs);
        var charts = DistanceCharts.Of(result, labels);
        return
        [
            .. charts.Select(chart => Text(chart.Path, Markup.Write(chart.Chart.Draw()) + "\n")),
            Text(Table, ResultCsv.Write(result)),
            Text(Page, ReportPage.Write(job, result, labels, charts, strips)),
        ];
    }

    private static ResultFile Text(string path, string text) => ResultFile.Of(path, Encoding.UTF8.GetBytes(text));
}
