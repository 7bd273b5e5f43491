using System.Text.Json;
using Ddram.Shared.Records;
using Ddram.Shared.Storage;
using Ddram.Shared.Storage.Folders;
using Ddram.Tests.Cli;

namespace Ddram.Tests.Jobs;

public sealed class IgnoredKeysTests
{
    [Theory]
    [InlineData("{solver: dpmpp-2m}", "")]
    [InlineData("{solver: dpmpp-2m, churn: {amount: 40}}", "churn")]
    [InlineData("{solver: dpmpp-2m, churn: {amount: 0}}", "churn")]
    [InlineData("{solver: heun, churn: {amount: 0, min: 1}}", "")]
    [InlineData("{solver: heun, churn: {min: 1}}", "churn")]
    [InlineData("{solver: heun, linear_factor: score, midpoint: weighted}", "linearFactor midpoint")]
    [InlineData("{solver: exponential-euler, linearFactor: skip, truncation: 0.5}", "truncation")]
    [InlineData("{schedule: ve, rho: 7}", "rho")]
    [InlineData("{solver: dpmpp-2m, process: ou}", "process")]
    [InlineData("{solver: dpmpp-2m, process: ve}", "")]
    [InlineData("{solver: dpmpp-2m, process: ve, schedule: ve}", "process")]
    [InlineData("{solver: ddpm, process: ve, eta: 1, order: 2}", "process eta order")]
    [InlineData("{sigmas: [5, 1], schedule: edm, sigmaMin: 2, rho: 3}", "schedule sigmaMin rho")]
    [InlineData("{schedule: flow, sigmaMin: 2, sigmaMax: 9, variance: small}", "sigmaMin variance")]
    [InlineData("{nfe: 8, clip: false, guidance: {scale: 1}}", "")]
    [InlineData("{guidance: {min: 1}}", "guidance")]
    public async Task A_run_lists_the_keys_that_were_given_and_have_no_effect(string sampler, string keys)
    {
        var job = await SamplerJobs.ResolveAsync(sampler);

        Assert.Equal(keys, string.Join(' ', job.Runs.Single().Ignored));
    }

    [Fact]
    public async Task The_latest_submission_stands_and_without_its_record_the_evident_keys_are_left()
    {
        var cancellation = TestContext.Current.CancellationToken;
        using var folder = new TempFolder();
        var store = new FolderStore(folder.Root).Prepare();
        var jobs = new JobRecords(store, new Reservations(store, TimeProvider.System));
        async Task<string> StoredAsync(string id)
        {
            var notes = await jobs.NotesAsync((await jobs.LayoutAsync(id, cancellation))!, cancellation);
            return string.Join(' ', notes.Ignored.Single());
        }

        var first = await jobs.AddAsync(
            await SamplerJobs.ResolveAsync("{solver: heun, truncation: 0.5}"),
            cancellation
        );
        Assert.Equal("truncation", await StoredAsync(first.Id));

        var withDefault = await SamplerJobs.ResolveAsync("{solver: heun, truncation: 0.5, midpoint: weighted}");
        Assert.Equal(first.Id, (await jobs.AddAsync(withDefault, cancellation)).Id);
        Assert.Equal("midpoint truncation", await StoredAsync(first.Id));

        await store.DeleteAsync(Keys.Notes(first.Id), cancellation);
        Assert.Equal("truncation", await StoredAsync(first.Id));

        await store.CreateAsync(Keys.Notes(first.Id), "{\"runs\": [damaged"u8.ToArray(), cancellation);
        Assert.Equal("truncation", await StoredAsync(first.Id));
    }

    [Fact]
    public async Task The_terminal_the_result_and_the_report_all_say_so()
    {
        const string Note = "is ignored by dpmpp-2m-edm-nfe4";
        using var folder = new TempFolder();
        folder.Write("job.yaml", SamplerJobs.Text("{solver: [euler, dpmpp-2m], steps: 4, churn: {amount: 1}}"));

        var dryRun = await DdramProcess.RunAsync(folder.Root, 0, "run", "job.yaml", "--dry-run");
        var run = await DdramProcess.RunAsync(folder.Root, 0, "run", "job.yaml", "--out", "out", "--store", "store");
        var result = JsonElement.Parse(folder.Read("out/result.json"));
        var status = await DdramProcess.RunAsync(
            folder.Root,
            0,
            "status",
            $"{result.GetProperty("id")}",
            "--store",
            "store"
        );

        Assert.All([dryRun.Error, run.Error, status.Error, File.ReadAllText(folder["out/report.html"])], text =>
            Assert.Contains(Note, text, StringComparison.Ordinal)
        );
        Assert.Equal(
            [
                [],
                ["churn"],
            ],
            result
                .GetProperty("runs")
                .EnumerateArray()
                .Select(one => one.GetProperty("ignored").Deserialize<string[]>())
        );
    }
}
