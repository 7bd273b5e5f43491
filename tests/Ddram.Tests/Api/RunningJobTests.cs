using System.IO.Compression;
using System.Text.Json;
using System.Xml.XPath;
using static Ddram.Tests.Report.MadeUpResult;

namespace Ddram.Tests.Api;

public sealed class RunningJobTests(ServeFixture server) : IClassFixture<ServeFixture>
{
    [Fact]
    public async Task The_report_of_a_running_job_calls_no_run_failed_and_none_best()
    {
        // The last run takes hours, and is cancelled.
        server.User.Folder.Write(
            "job.yaml",
            """
            model: builtin:gaussian-4
            seeds: 0-9999
            chunkSize: 250
            sampler: [{solver: [euler, dpmpp-2m], nfe: 4}, {solver: euler, nfe: 100000}]
            metrics: {extractor: identity, reference: exact}
            """
        );
        var id = (await server.DdramAsync(0, "submit", "job.yaml")).Output.Trim();
        while (await DoneRunsAsync(id) < 2)
        {
            await Task.Delay(50, TestContext.Current.CancellationToken);
        }

        using var response = await server.SendAsync(HttpMethod.Get, $"jobs/{id}/result");
        await server.DdramAsync(0, "cancel", id);

        using var zip = new ZipArchive(await response.Content.ReadAsStreamAsync(TestContext.Current.CancellationToken));
        var runs = JsonElement.Parse(Text(zip, "result.json")).GetProperty("runs").EnumerateArray().ToArray();
        var page = Body(Text(zip, "report.html"));
        Assert.Equal(["done", "done", "unfinished"], runs.Select(run => run.GetProperty("state").GetString()));
        Assert.False(runs[0].GetProperty("metrics")[0].TryGetProperty("bestForCost", out _));
        Assert.Contains("3, 1 not finished", page.XPathSelectElement("//header")?.Value);
        Assert.DoesNotContain("fail", page.Value, StringComparison.OrdinalIgnoreCase);
        Assert.DoesNotContain("clearly best", page.Value, StringComparison.Ordinal);
    }

    private static string Text(ZipArchive zip, string name)
    {
        using var reader = new StreamReader(zip.GetEntry(name)!.Open());
        return reader.ReadToEnd();
    }

    private async Task<int> DoneRunsAsync(string id)
    {
        using var response = await server.SendAsync(HttpMethod.Get, $"jobs/{id}");
        var status = JsonElement.Parse(await response.Content.ReadAsStringAsync(TestContext.Current.CancellationToken));
        return status.GetProperty("runs").EnumerateArray().Count(run => run.GetProperty("isDone").GetBoolean());
    }
}
