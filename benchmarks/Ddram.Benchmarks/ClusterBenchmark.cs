using System.Diagnostics;
using System.Globalization;
using Ddram.Tests.Services;

namespace Ddram.Benchmarks;

/// <summary>A real coordinator and one worker, on RabbitMQ, all on this machine's cores.</summary>
internal static class ClusterBenchmark
{
    /// <summary>The sampling benchmark's job on Azurite, against <c>ddram run</c>.</summary>
    public static Task WorkerAsync() =>
        OnAzuriteAsync(async url =>
        {
            // The first job pays for compiling the code and loading the model.
            await SubmitAsync(url, SamplingBenchmark.Job(seeds: 2, nfe: 4));
            var cluster = await SamplingBenchmark.CallsPerSecondAsync(job =>
                Programs.DdramJobAsync(job, "submit", "--to", url)
            );
            var local = await SamplingBenchmark.CallsPerSecondAsync(Programs.DdramRunAsync);
            Report.Figure("ddram submit --out, through RabbitMQ and Azurite", cluster, "calls/s");
            Report.Figure("ddram run", local, "calls/s");
            Report.AtLeast("the cluster / ddram run", cluster / local, 0.9);
        });

    public static Task FullSizeAsync() =>
        OnAzuriteAsync(async url =>
        {
            const string Job = """
                model: builtin:fashion
                seeds: 0-49999
                sampler: {nfe: 8}
                metrics: {extractor: 'builtin:fashion', reference: 'builtin:fashion'}
                """;
            var seconds = await SubmitAsync(url, Job);
            Report.Figure("50,000 seeds of the bundled model at 8 NFE, scored and downloaded", seconds, "s");
        });

    /// <summary>
    /// The coordinator's own cost for each chunk of one seed. The store is a folder, since Azurite would take all of
    /// the cores.
    /// </summary>
    public static async Task CeilingAsync()
    {
        var store = Directory.CreateTempSubdirectory("ddram-benchmark-");
        using (var broker = await Broker.StartAsync())
        {
            var settings = new Dictionary<string, string?>
            {
                ["ConnectionStrings__Broker"] = broker.Url,
                ["ConnectionStrings__Store"] = store.FullName,
            };
            using var coordinator = await HostProcess.CoordinatorAsync(settings);
            using var worker = await HostProcess.WorkerAsync(settings);

            // The first job pays for compiling the code. Each job has its own NFE, so that it reuses no chunk.
            await CostPerChunkAsync(coordinator, chunks: 2_000, nfe: 6);
            var small = await CostPerChunkAsync(coordinator, chunks: 2_000, nfe: 4);
            var large = await CostPerChunkAsync(coordinator, chunks: 20_000, nfe: 2);
            Report.AtMost(
                "its time for each chunk, at 20,000 / at 2,000",
                large.Milliseconds / small.Milliseconds,
                1.2
            );
            Report.AtMost("its store calls for each chunk, likewise", large.StoreCalls / small.StoreCalls, 1.2);
            Report.Figure("its ceiling on one core", 1000 / large.Milliseconds, "chunks/s");
        }

        store.Delete(recursive: true);
    }

    private static async Task OnAzuriteAsync(Func<string, Task> measure)
    {
        using var broker = await Broker.StartAsync();
        using var store = await Azurite.StartAsync();
        var settings = HostProcess.Settings(broker, store);
        using var coordinator = await HostProcess.CoordinatorAsync(settings);
        using var worker = await HostProcess.WorkerAsync(settings);
        await measure(coordinator.Url);
    }

    private static async Task<Usage> CostPerChunkAsync(HostProcess coordinator, int chunks, int nfe)
    {
        var job = $$"""
            model: '{{Tests.Repository.File("examples/mixture.json")}}'
            seeds: 1-{{chunks}}
            chunkSize: 1
            save: none
            sampler: { nfe: {{nfe}} }
            metrics: {extractor: identity, reference: exact}
            """;
        var before = await UsageAsync(coordinator);
        var seconds = await SubmitAsync(coordinator.Url, job);
        var after = await UsageAsync(coordinator);
        var cost = new Usage(
            (after.Milliseconds - before.Milliseconds) / chunks,
            (after.StoreCalls - before.StoreCalls) / chunks
        );
        Report.Figure(
            $"{chunks:N0} chunks at {chunks / seconds:0} a second, with {cost.StoreCalls:0.00} store calls each",
            cost.Milliseconds,
            "ms of the coordinator's CPU each"
        );
        return cost;
    }

    private static async Task<double> SubmitAsync(string url, string job)
    {
        var (seconds, _) = await Programs.DdramJobAsync(job, "submit", "--to", url);
        return seconds;
    }

    private static async Task<Usage> UsageAsync(HostProcess host)
    {
        var metrics = await Loopback.Http.GetStringAsync($"{host.Url}/metrics");

        // A line reads: name{labels} value timestamp.
        var storeCalls = metrics
            .Split('\n')
            .Where(line => line.StartsWith("ddram_store_requests_total", StringComparison.Ordinal))
            .Sum(line => double.Parse(line.Split("} ")[1].Split(' ')[0], CultureInfo.InvariantCulture));
        using var process = Process.GetProcessById(host.Process.Id);
        return new Usage(process.TotalProcessorTime.TotalMilliseconds, storeCalls);
    }

    /// <param name="Milliseconds">Of CPU time.</param>
    private sealed record Usage(double Milliseconds, double StoreCalls);
}
