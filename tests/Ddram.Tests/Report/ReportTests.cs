using System.Xml.Linq;
using System.Xml.XPath;
using Ddram.Cli.Output;
using Ddram.Formats.Images;
using Ddram.Jobs;
using Ddram.Report;
using Ddram.Tests.Cli;
using SkiaSharp;
using static Ddram.Tests.Report.MadeUpResult;

namespace Ddram.Tests.Report;

public sealed class ReportTests
{
    [Fact]
    public async Task The_job_file_in_a_report_repeats_the_job_and_gives_the_same_bytes()
    {
        using var user = new RunFixture();
        await user.RunAsync(
            """
            model: mixture.json
            seeds: 0-63, 500
            sampler: {solver: [rmd, heun], process: [vp, ou], nfe: [8, 16]}
            metrics: [{extractor: identity, reference: exact}]
            """
        );

        await user.RunAsync(
            Body(File.ReadAllText(user.Folder["out/report.html"])).Descendants("pre").Single().Value,
            output: "again"
        );

        Assert.Equal(["identity-ou.svg", "identity-vp.svg"], user.Folder.Files("out/charts"));
        Assert.All(["result.json", "report.html", "results.csv", "charts/identity-ou.svg"], file =>
            Assert.Equal(user.Folder.Read($"out/{file}"), user.Folder.Read($"again/{file}"))
        );
    }

    [Fact]
    public async Task A_job_without_metrics_shows_its_first_pictures_and_moves_an_earlier_jobs_charts_aside()
    {
        using var user = new RunFixture();
        await user.RunAsync("{model: mixture.json, seeds: 0-9, metrics: [{extractor: identity, reference: exact}]}");

        await user.RunAsync("{model: images.onnx, seeds: 7-30, sampler: {nfe: 4}, chunkSize: 4}");

        var page = Body(File.ReadAllText(user.Folder["out/report.html"]));
        Assert.Equal(["Samples", "Cost", "Repeat"], page.Descendants("h2").Select(heading => heading.Value));
        Assert.Equal(
            Enumerable.Range(7, 8).Select(seed => $"{seed}"),
            page.XPathSelectElements("//div[@class='seeds']/span").Select(seed => seed.Value)
        );
        using var strip = SKBitmap.Decode(
            Convert.FromBase64String(page.Descendants("img").Attributes("src").Single().Value.Split(',')[1])
        );
        using var last = SKBitmap.Decode(user.Folder.Read("out/runs/rmd-edm-nfe4/000000/000014.png"));
        Assert.Equal(last.Pixels, Enumerable.Range(0, 8).Select(i => strip.GetPixel((7 * 4) + (i % 4), i / 4)));
        Assert.Empty(user.Folder.Files("out/charts"));
        Assert.Single(user.Folder.Files("out/previous", "*.svg"));
    }

    [Theory]
    [InlineData("report.html")]
    [InlineData("results.csv")]
    [InlineData("charts/mine.svg")]
    public void A_folder_with_a_users_file_of_such_a_name_is_refused(string file)
    {
        using var folder = new TempFolder();
        folder.Write(file, "mine");

        Assert.Contains(
            $"'{file.Split('/')[0]}' that Ddram did not write",
            Assert.Throws<InputException>(() => ResultFolder.Open(folder.Root)).Message
        );
    }

    [Fact]
    public async Task Many_runs_of_large_pictures_keep_the_report_small_and_it_says_what_is_left_out()
    {
        var made = Of(
            $"{{steps: [{string.Join(", ", Enumerable.Range(1, 100))}]}}",
            [.. Enumerable.Repeat(Distance(1), 100)],
            side: 128
        );

        var html = (await made.FilesAsync())["report.html"];

        Assert.InRange(html.Length, 1 << 20, 9 << 20);
        Assert.Contains("only the first 32 of 100 runs", html);
    }

    [Fact]
    public void A_large_picture_is_reduced_by_averaging()
    {
        var strips = new SampleStrips(Of("{}", [], side: 129).Job);
        byte[] stripes = [.. Enumerable.Range(0, 3 * 129 * 129).Select(i => (byte)(i % 129 % 2 == 0 ? 200 : 100))];

        strips.Add("run", [.. Enumerable.Repeat(new Picture(3, 129, 129, stripes), 8)]);

        using var strip = SKBitmap.Decode(strips.ByDirectory["run"].Png);
        Assert.Equal(
            (8 * 65, 65, 150, 200),
            (strip.Width, strip.Height, strip.GetPixel(65, 0).Red, strip.GetPixel(64, 64).Blue)
        );
    }

    [Fact]
    public async Task Runs_that_all_failed_give_their_cause_and_no_chart()
    {
        var files = await Of("{nfe: [8, 16]}", [null, null]).FilesAsync();

        Assert.Equal(["results.csv", "report.html"], files.Keys);
        Assert.Equal(
            ["rmd-edm-nfe8, rmd-edm-nfe16", "test broke."],
            Body(files["report.html"]).XPathSelectElements("//div[@class='failure']/*").Select(part => part.Value)
        );
    }
}
