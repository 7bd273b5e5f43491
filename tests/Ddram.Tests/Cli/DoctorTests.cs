using Ddram.Models.Extractors;
using Ddram.Tests.Api;
using Ddram.Tests.Cluster;
using Ddram.Tests.Services;

namespace Ddram.Tests.Cli;

public sealed class DoctorTests(SharedServers servers, ServeFixture served) : IClassFixture<ServeFixture>, IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task What_is_merely_absent_is_explained_and_is_no_failure()
    {
        var report = await ExamineAsync(0, served.Url, broker: "", store: "");

        Assert.Matches("device cpu +ok +cpu .* sampled builtin:fashion", report);
        Assert.Matches("device cuda +no +.*-p:OnnxRuntime=Gpu", report);
        Assert.Matches($"weights inception +no +.* at .*{PublishedWeights.Inception.FileName}", report);
        Assert.Matches("coordinator +ok +it has 0 active jobs", report);
        Assert.Matches("broker +no +ConnectionStrings__Broker is not set", report);
        Assert.Empty(_folder.Files(DdramProcess.Cache));
    }

    [Fact]
    public async Task A_real_broker_and_store_are_reached()
    {
        var report = await ExamineAsync(
            0,
            served.Url,
            (await servers.BrokerAsync()).Url,
            (await servers.AzuriteAsync()).ConnectionString
        );

        Assert.Matches("broker +ok +RabbitMQ [0-9]", report);
        Assert.Matches("store +ok +it holds", report);
    }

    [Fact]
    public async Task Wrong_secrets_and_wrong_weights_fail_and_no_secret_is_shown()
    {
        _folder.Write($"{DdramProcess.Cache}/downloads/{PublishedWeights.Inception.FileName}", "half a download");
        var broker = (await servers.BrokerAsync()).Url.Replace(":guest@", ":hunter2@", StringComparison.Ordinal);
        var store = (await servers.AzuriteAsync()).ConnectionString.Replace(
            "AccountKey=Eby8vdM0",
            "AccountKey=hunter22",
            StringComparison.Ordinal
        );

        var report = await ExamineAsync(1, served.Url, broker, store);

        Assert.Matches("weights inception +FAILED +.* is not the published file", report);
        Assert.Matches("broker +FAILED +.*ACCESS_REFUSED", report);
        Assert.Matches("store +FAILED +.*403", report);
        Assert.DoesNotContain("hunter2", report);
    }

    [Fact]
    public async Task A_service_that_is_named_and_not_there_fails_with_the_cause()
    {
        var nowhere = $"127.0.0.1:{Loopback.FreePort()}";

        var report = await ExamineAsync(1, $"http://{nowhere}", $"amqp://{nowhere}", $"http://{nowhere}/account?sig=x");

        Assert.All(["coordinator", "broker", "store"], service =>
            Assert.Matches($"{service} +FAILED +.*refused", report)
        );
    }

    [Fact]
    public async Task A_mistyped_store_folder_is_reported_and_not_made()
    {
        Assert.Matches(
            "store +FAILED +There is no folder 'stroe'",
            await ExamineAsync(1, served.Url, broker: "", "stroe")
        );
        Assert.False(Directory.Exists(_folder["stroe"]));
    }

    [Fact]
    public async Task A_GPU_that_the_settings_demand_fails_doctor_and_stops_serve()
    {
        var cuda = new Dictionary<string, string> { ["Ddram__Device"] = "cuda" };
        using DdramProcess doctor = new(_folder.Root, ["doctor", "--to", served.Url], cuda),
            serve = new(_folder.Root, ["serve", "--urls", $"http://127.0.0.1:{Loopback.FreePort()}"], cuda);

        await doctor.ExitsWithAsync(1);
        await serve.ExitsWithAsync(2);

        Assert.Matches("device cuda +FAILED", doctor.Output);
        Assert.Contains("CUDA cannot be used", serve.Error);
    }

    private async Task<string> ExamineAsync(int exitCode, string coordinator, string broker, string store)
    {
        using var doctor = new DdramProcess(
            _folder.Root,
            ["doctor", "--to", coordinator],
            new Dictionary<string, string>
            {
                ["ConnectionStrings__Broker"] = broker,
                ["ConnectionStrings__Store"] = store,
            }
        );
        await doctor.ExitsWithAsync(exitCode);
        return doctor.Output + doctor.Error;
    }
}
