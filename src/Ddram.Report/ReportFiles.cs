using System.Text;
using Ddram.Jobs.Resolved;
using Ddram.Jobs.Results;
using Ddram.Report.Charts;
using Ddram.Report.Page;

namespace Ddram.Report;

/// <summary>The files of a result that are made for people. They depend only on the job and its outcomes.</summary>
internal static class ReportFiles
{
    public const string Page = "report.html";
    public const string Table = "results.csv";

    public static IEnumerable<ResultFile> Of(Job job, JobResult result, SampleStrips strips) =>
        [
            .. ChartsOf(result).Select(chart => Text(chart.Path, chart.Svg + "\n")),
            Text(Table, ResultCsv.Write(result)),
            Text(Page, PageOf(job, result, strips)),
        ];

    public static IEnumerable<DrawnChart> ChartsOf(JobResult result) =>
        ScoreCharts
            .Of(result, new RunLabels(result.Runs))
            .Select(chart => new DrawnChart(chart.Path, chart.Chart.Description, Markup.Write(chart.Chart.Draw())));

    public static string PageOf(Job job, JobResult result, SampleStrips strips)
    {
        var labels = new RunLabels(result.Runs);
        return ReportPage.Write(job, result, labels, ScoreCharts.Of(result, labels), strips);
    }

    private static ResultFile Text(string path, string text) => ResultFile.Of(path, Encoding.UTF8.GetBytes(text));
}

/// <param name="Path">Of its file, within the result.</param>
/// <param name="Description">For a reader who cannot see it.</param>
internal sealed record DrawnChart(string Path, string Description, string Svg);
