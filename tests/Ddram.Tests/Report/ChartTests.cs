using System.Globalization;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using CsCheck;
using Ddram.Coordinator.Web;
using Ddram.Report;
using Ddram.Report.Charts;
using static Ddram.Tests.Report.MadeUpResult;

namespace Ddram.Tests.Report;

public sealed class ChartTests
{
    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";

    [Theory]
    [InlineData("{nfe: [8, 16]}", "rmd", "rmd")]
    [InlineData("{process: [ou, vp]}", "rmd · ou", "rmd · vp")]
    [InlineData("[{eta: 0.5}, {solver: euler}]", "rmd · eta=0.5", "euler · eta=0")]
    [InlineData(
        "[{midpoint: [weighted, uniform]}, {solver: euler}]",
        "rmd · midpoint=weighted",
        "rmd · midpoint=uniform",
        "euler"
    )]
    [InlineData("{schedule: [edm, ve]}", "rmd · schedule=edm", "rmd · schedule=ve")]
    [InlineData("{sigmaMin: [0.1, 0.10000001]}", "rmd · sigmaMin=0.1", "rmd · sigmaMin=0.10000001")]
    public void A_label_holds_the_keys_that_differ_but_not_the_defaults_that_follow_them(
        string sampler,
        params string[] expected
    )
    {
        var runs = Of(sampler, [.. expected.Select(_ => Distance(1))]).Result.Runs;

        Assert.Equal(expected, runs.Select(new RunLabels(runs).Of));
    }

    [Fact]
    public async Task Each_process_has_a_chart_with_a_line_for_each_sampler_and_a_bar_for_each_known_error()
    {
        var files = await Of(
                "{process: [ou, edm], solver: [rmd, euler], nfe: [8, 16]}",
                [Distance(9), Distance(8), Distance(7, null), Distance(6), Distance(5), Distance(4), null, null]
            )
            .FilesAsync();

        Assert.Equal(["charts/test-ou.svg", "charts/test-edm.svg", "results.csv", "report.html"], files.Keys);
        var (ou, edm) = (XElement.Parse(files["charts/test-ou.svg"]), XElement.Parse(files["charts/test-edm.svg"]));
        Assert.Superset(new HashSet<string> { "OU process", "FD_DINOv2", "rmd", "euler", "8", "16" }, Texts(ou));
        Assert.DoesNotContain("euler", Texts(edm));
        Assert.Equal(3, ou.Descendants(Svg + "path").Count(path => (string?)path.Attribute("class") == "bar"));
        Assert.All(files.Values, file =>
            Assert.DoesNotMatch(@"\bFID\b|Fréchet", Regex.Replace(file, "base64,[^\"]*", ""))
        );
    }

    [Theory]
    [InlineData("{solver: [rmd, euler], eta: [0, 1]}", 4, 2)]
    [InlineData("{eta: [0, 0.5, 1]}", 3, 3)]
    [InlineData("[{eta: [0, 0.1, 0.5, 1]}, {solver: euler}]", 5, 5)]
    public void Solvers_with_a_few_lines_each_have_one_colour_each_and_no_two_lines_look_alike(
        string sampler,
        int count,
        int colours
    )
    {
        var result = Of(sampler, [.. Enumerable.Repeat(Distance(1), count)]).Result;

        var lines = Assert.Single(ScoreCharts.Of(result, new RunLabels(result.Runs))).Chart.Lines;

        Assert.Equal(colours, lines.DistinctBy(line => line.Style.Colour).Count());
        Assert.All(lines.GroupBy(line => line.Style.Colour), alike =>
            Assert.Single(alike.DistinctBy(line => line.Label.Split(' ')[0]))
        );
        Assert.Distinct(lines.Select(line => (line.Style.Colour, line.Style.Dash)));
        Assert.Distinct(lines.Select(line => (line.Style.Colour, line.Style.Marker)));
    }

    [Fact]
    public async Task A_power_law_is_a_straight_line()
    {
        var files = await Of("{nfe: [4, 16, 256]}", [Distance(1000, null), Distance(100, null), Distance(1, null)])
            .FilesAsync();

        double[][] at =
        [
            .. Regex
                .Matches(files["charts/test-edm.svg"], @"translate\((\S+) (\S+)\)")
                .Take(3)
                .Select(match =>
                    match
                        .Groups.Values.Skip(1)
                        .Select(group => double.Parse(group.Value, CultureInfo.InvariantCulture))
                        .ToArray()
                ),
        ];
        Assert.All([0, 1], axis =>
            Assert.Equal(1 / 3.0, (at[1][axis] - at[0][axis]) / (at[2][axis] - at[0][axis]), 1e-3)
        );
        Assert.True(at[0][0] < at[2][0] && at[0][1] < at[2][1]);
    }

    [Theory]
    [InlineData(2, 3)]
    [InlineData(3, 0)]
    public async Task A_line_that_would_hide_another_has_hollow_markers_there_and_in_the_legend(double last, int hollow)
    {
        var files = await Of(
                "{solver: [euler, exponential-euler], nfe: [4, 8]}",
                [Distance(9), Distance(2), Distance(9), Distance(last)]
            )
            .FilesAsync();

        var markers = XElement
            .Parse(files["charts/test-edm.svg"])
            .Descendants(Svg + "path")
            .Where(path => path.Attribute("transform") is not null);
        Assert.Equal(hollow, markers.Count(marker => (string?)marker.Attribute("fill") == "none"));
    }

    [Fact]
    public void An_axis_holds_any_distances_and_has_a_few_ticks_that_read_differently()
    {
        var size = Gen.OneOf(
            Gen.Const(0.0),
            Gen.Const(-1e-13),
            Gen.Double[1, 1.001],
            Gen.Double[0, 100],
            Gen.Double[-30, 300].Select(power => Math.Pow(10, power))
        );
        var distances = Gen.Select(
            size,
            Gen.OneOf(Gen.Const((double?)null), size.Select(error => (double?)error))
        ).Array[1, 3];

        // Sample's seed would fix only the first case.
        var random = new PCG(1, 1);
        for (var i = 0; i < 20_000; i++)
        {
            var points = distances.Generate(random, null, out _);

            var axis = Axis.Spanning("y", points);

            Assert.All(points, point => Assert.InRange(axis.Share(point.Item1), 0.01, 0.99));
            Assert.InRange(axis.Ticks.Count, 2, 10);
            Assert.Distinct(axis.Ticks.Select(axis.Label));
        }
    }

    [Fact]
    public async Task A_name_is_text_in_a_chart_and_cannot_choose_its_folder()
    {
        var (path, chart) = (await Of("{}", [Distance(0, null)], Hostile).FilesAsync()).First();

        Assert.Matches(@"^charts/[a-z0-9][a-z0-9-]{1,70}\.svg$", path);
        var svg = XElement.Parse(chart);
        Assert.Contains(HostileAsShown, svg.Element(Svg + "title")?.Value);
        Assert.Subset(
            new HashSet<string> { "title", "rect", "text", "path", "g" },
            svg.Descendants().Select(element => element.Name.LocalName).ToHashSet()
        );
    }

    [Fact]
    public async Task Two_metrics_of_one_extractor_have_a_file_each()
    {
        var made = Of("{}", [Distance(1)]);
        var run = made.Result.Runs[0];

        var files = await (
            made with
            {
                Result = made.Result with { Runs = [run with { Metrics = [run.Metrics[0], run.Metrics[0]] }] },
            }
        ).FilesAsync();

        Assert.Equal(["charts/test-edm.svg", "charts/test-2-edm.svg"], files.Keys.Take(2));
    }

    private static HashSet<string> Texts(XElement chart) =>
        [.. chart.Descendants(Svg + "text").Select(text => text.Value)];
}
