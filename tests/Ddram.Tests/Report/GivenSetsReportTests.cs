using System.Runtime.InteropServices;
using System.Text.Json;
using System.Xml.XPath;
using Ddram.Formats.Numpy;
using Ddram.Tests.Cli;
using static Ddram.Tests.Report.MadeUpResult;

namespace Ddram.Tests.Report;

public sealed class GivenSetsReportTests
{
    private const int Width = 4;

    [Fact]
    public async Task Sets_of_different_sizes_get_an_unpaired_interval_and_no_word_of_cost()
    {
        using var user = new RunFixture();
        user.Folder.Write("real.npy", Features(rows: 2000, shift: 0));
        user.Folder.Write("near.npy", Features(rows: 300, shift: 0.2f));
        user.Folder.Write("far.npy", Features(rows: 500, shift: 0.5f));

        var (table, _) = await user.RunAsync("{images: [far.npy, near.npy], metrics: {reference: real.npy}}");

        var comparison = user.Result().GetProperty("comparisons").EnumerateArray().Single();
        Assert.Equal("runs/near", comparison.GetProperty("first").GetString());
        Assert.Equal("first-is-better", comparison.GetProperty("verdict").GetString());
        var margin = comparison.GetProperty("high").GetDouble() - comparison.GetProperty("difference").GetDouble();
        Assert.Equal(1.96 * double.Hypot(Error(user.Runs()[0]), Error(user.Runs()[1])), margin, 1e-5);
        Assert.Equal("far.npy", user.Runs()[0].GetProperty("images").GetProperty("name").GetString());

        var page = Body(File.ReadAllText(user.Folder["out/report.html"]));
        Assert.Equal("near is clearly best.", page.XPathSelectElement("//p[@class='headline']")?.Value);
        Assert.Equal(["extractor-sets.svg"], user.Folder.Files("out/charts"));
        Assert.All([page.Value, table], text => Assert.DoesNotMatch("NFE|[Ss]ampler|seed|for (its )?cost", text));

        await user.RunAsync(page.Descendants("pre").Single().Value, output: "again");
        Assert.Equal(user.Folder.Read("out/result.json"), user.Folder.Read("again/result.json"));
    }

    private static double Error(JsonElement run) =>
        run.GetProperty("metrics")[0].GetProperty("standardError").GetDouble();

    private static byte[] Features(int rows, float shift)
    {
        var random = new Random(rows);
        float[] values = [.. Enumerable.Range(0, rows * Width).Select(_ => random.NextSingle() + shift)];
        return [.. Npy.Header("<f4", rows, Width), .. MemoryMarshal.AsBytes(values.AsSpan())];
    }
}
