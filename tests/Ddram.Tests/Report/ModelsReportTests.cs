using System.Runtime.InteropServices;
using System.Text;
using System.Xml.Linq;
using System.Xml.XPath;
using Ddram.Formats.Numpy;
using Ddram.Jobs;
using Ddram.Report;
using Ddram.Tests.Cli;
using Ddram.Tests.ModelJobs;
using static Ddram.Tests.Report.MadeUpResult;

namespace Ddram.Tests.Report;

public sealed class ModelsReportTests(ModelJobUser user) : IClassFixture<ModelJobUser>
{
    [Fact]
    public async Task A_list_of_models_is_charted_in_its_order_and_the_best_is_named()
    {
        foreach (var step in new[] { 1, 2, 10 })
        {
            WriteGaussian($"snapshot-{step}.json", mean: 4 / step);
        }

        float[] corners = [1, 1, 1, -1, -1, 1, -1, -1];
        user.Folder.Write("target.npy", [.. Npy.Header("<f4", 4, 2), .. MemoryMarshal.AsBytes(corners.AsSpan())]);

        var files = await user.RunAsync(
            "{model: snapshot-*.json, seeds: 0-99, metrics: {extractor: identity, reference: target.npy}}"
        );

        var page = Body(Encoding.UTF8.GetString(files["report.html"]));
        Assert.Equal(
            "snapshot-10 is clearly best at NFE 36.",
            page.XPathSelectElement("//p[@class='headline']")?.Value
        );
        var chart = Assert.Single(files, file => file.Key.StartsWith("charts/", StringComparison.Ordinal));
        Assert.Equal("charts/identity-models.svg", chart.Key);
        var texts = XElement
            .Load(new MemoryStream(chart.Value))
            .Elements()
            .Where(part => part.Name.LocalName == "text");
        Assert.Equal(["1", "2", "10"], texts.Select(text => text.Value).Skip(2).Take(3));
        Assert.Equal(
            ["snapshot-1.json", "snapshot-2.json", "snapshot-10.json"],
            files.Runs.Select(run => run.GetProperty("model").GetProperty("network").GetProperty("name").GetString())
        );
    }

    [Fact]
    public async Task Models_with_pictures_of_different_sizes_each_show_theirs()
    {
        user.Folder.Write("small.onnx", RunFixture.ImageModel);

        var files = await user.RunAsync("{model: [small.onnx, 'builtin:fashion'], seeds: 0-2, sampler: {steps: 2}}");

        var images = Body(Encoding.UTF8.GetString(files["report.html"])).Descendants("img");
        Assert.Equal([3 * 4, 3 * 28], images.Select(image => (int)image.Attribute("width")!));
    }

    [Theory]
    [InlineData("diffusers", "model: [flat, pipeline, latent]\nsampler: {solver: [ddim, heun], steps: [4, 8]}")]
    [InlineData("diffusers", "model: [flat, 'builtin:fashion']\nsampler: {solver: [ddim, rmd], sigmaMin: 0.001}")]
    [InlineData("diffusers", "model: {network: noise-int64.onnx, predicts: noise, betas: linear}")]
    [InlineData("families", "model: {network: sit.pt, family: sit, guide: sit.pt}\nclass: balanced")]
    public async Task The_job_file_in_the_report_resolves_to_the_same_job(string folder, string keys)
    {
        ModelJobUser.Copy(user.Folder, folder, ".");
        var job = await user.ResolveAsync($"seeds: 0-99\n{keys}");

        var again = await user.ResolveAsync(RepeatJob.Write(job));

        Assert.Equal(Encoding.UTF8.GetString(Json.Write(job)), Encoding.UTF8.GetString(Json.Write(again)));
    }

    [Fact]
    public async Task The_job_file_says_so_where_two_files_have_one_name()
    {
        WriteGaussian("a/last.json", mean: 0);
        WriteGaussian("b/last.json", mean: 1);

        var text = RepeatJob.Write(await user.ResolveAsync("{model: [a/last.json, b/last.json], seeds: 0}"));

        Assert.Contains("# Different files are called \"last.json\".", text);
        Assert.Contains("# b-last\n", text);
    }

    private void WriteGaussian(string path, int mean) =>
        user.Folder.Write(
            path,
            $$"""{"type": "gaussian-mixture", "weights": [1], "means": [[{{mean}}, 0]], "stds": [1]}"""
        );
}
