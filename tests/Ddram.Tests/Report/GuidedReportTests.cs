using System.Xml.XPath;
using Ddram.Coordinator.Web;
using Ddram.Jobs.Comparisons;
using Ddram.Report;
using Ddram.Report.Charts;
using static Ddram.Tests.Report.MadeUpResult;

namespace Ddram.Tests.Report;

public sealed class GuidedReportTests
{
    [Fact]
    public async Task A_guided_run_meets_the_runs_that_call_as_many_networks()
    {
        var made = Of(
            "[{solver: euler, nfe: 8, guidance: {scale: 2}}, {solver: euler, nfe: [8, 16]}]",
            [Distance(3), Distance(9), Distance(2)]
        );

        var page = await made.Comparing(2, 0, 0.1).PageAsync();

        Assert.Equal(
            "euler is clearly best at 16 network calls.",
            page.XPathSelectElement("//p[@class='headline']")?.Value
        );
        Assert.Equal(
            [false, true, true],
            Ranking.MarkBestForCost(made.Result.Runs).Select(run => run.Metrics[0].BestForCost)
        );
    }

    [Fact]
    public void Guided_runs_that_are_one_call_of_the_denoiser_apart_share_a_budget()
    {
        var made = Of("{solver: [heun, euler], nfe: 8, guidance: {scale: 2}}", [Distance(1), Distance(2)]);

        Assert.Equal("14–16", Assert.Single(Budget.Of(made.Result.Runs)).Calls);
    }

    [Theory]
    [InlineData("nfe: 8", 3, "euler", "guidance")]
    [InlineData("nfe: [8, 16]", 6, "euler · NFE 8, euler · NFE 16", "guidance edm")]
    public void A_sweep_of_the_scale_is_charted_against_the_scale(string nfe, int runs, string lines, string files)
    {
        var scores = Enumerable.Range(1, runs).Select(run => Distance(run));
        var result = Of($"{{solver: euler, {nfe}, guidance: {{scale: [1, 1.5, 3]}}}}", [.. scores]).Result;

        var charts = ScoreCharts.Of(result, new RunLabels(result.Runs));

        Assert.Equal(files.Split(' ').Select(name => $"charts/test-{name}.svg"), charts.Select(chart => chart.Path));
        Assert.Equal(lines.Split(", "), charts[0].Chart.Lines.Select(line => line.Label));
        Assert.All(charts[0].Chart.Lines, line => Assert.Equal([1, 1.5, 3], line.Points.Select(point => point.X)));
    }
}
