using System.Diagnostics;
using System.Globalization;
using Ddram.Tests.Services;

namespace Ddram.Benchmarks;

/// <summary>A real coordinator and one worker, on RabbitMQ, all on this machine's cores.</summary>
internal static class ClusterBenchmark
{
    private const int Nfe = 32;

    /// <summary>Against <c>ddram run</c>, on Azurite. Each side's time is that of the job less that of a job with next to no sampling.</summary>
    public static Task WorkerAsync() =>
        OnAzuriteAsync(async url =>
        {
            const int Seeds = 4096;
            await SubmitAsync(url, SamplingBenchmark.Job(2, 4));
            var cluster =
                Seeds
                * Nfe
                / (
                    await SubmitAsync(url, SamplingBenchmark.Job(Seeds, Nfe))
                    - await SubmitAsync(url, SamplingBenchmark.Job(2, 2))
                );
            var local =
                Seeds
                * Nfe
                / (
                    (await Programs.DdramRunAsync(SamplingBenchmark.Job(Seeds, Nfe))).Seconds
                    - (await Programs.DdramRunAsync(SamplingBenchmark.Job(2, 2))).Seconds
                );
            Report.Figure("ddram submit --out, through RabbitMQ and Azurite", cluster, "calls/s");
            Report.Figure("ddram run", local, "calls/s");
            Report.AtLeast("the cluster / ddram run", cluster / local, 0.9);
        });

    public static Task FullSizeAsync() =>
        OnAzuriteAsync(async url =>
            Report.Figure(
                "50,000 seeds of the bundled model at 8 NFE, scored and downloaded",
                await SubmitAsync(
                    url,
                    "{model: 'builtin:fashion', seeds: 0-49999, sampler: {nfe: 8}, metrics: {extractor: 'builtin:fashion', reference: 'builtin:fashion'}}"
                ),
                "s"
            )
        );

    /// <summary>The coordinator's own cost for each chunk of one seed. The store is a folder, since Azurite would take all of the cores.</summary>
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
            using HostProcess coordinator = await HostProcess.CoordinatorAsync(settings),
                worker = await HostProcess.WorkerAsync(settings);
            async Task<(double Milliseconds, double Calls)> CostAsync(int chunks, int nfe)
            {
                var (cpu, calls) = await UsageAsync(coordinator);
                var model = Tests.Repository.File("examples/mixture.json");
                var seconds = await SubmitAsync(
                    coordinator.Url,
                    $"{{model: '{model}', seeds: 1-{chunks}, chunkSize: 1, save: none, sampler: {{nfe: {nfe}}}, metrics: {{extractor: identity, reference: exact}}}}"
                );
                var (cpuAfter, callsAfter) = await UsageAsync(coordinator);
                var cost = ((cpuAfter - cpu).TotalMilliseconds / chunks, (callsAfter - calls) / chunks);
                Report.Figure(
                    $"{chunks:N0} chunks at {chunks / seconds:0} a second, with {cost.Item2:0.00} store calls each",
                    cost.Item1,
                    "ms of the coordinator's CPU each"
                );
                return cost;
            }

            // The first job pays for compiling the code.
            await CostAsync(2_000, 6);
            var (small, large) = (await CostAsync(2_000, 4), await CostAsync(20_000, 2));
            Report.AtMost(
                "its time for each chunk, at 20,000 / at 2,000",
                large.Milliseconds / small.Milliseconds,
                1.2
            );
            Report.AtMost("its store calls for each chunk, likewise", large.Calls / small.Calls, 1.2);
            Report.Figure("its ceiling on one core", 1000 / large.Milliseconds, "chunks/s");
        }

        store.Delete(recursive: true);
    }

    private static async Task OnAzuriteAsync(Func<string, Task> measure)
    {
        using var broker = await Broker.StartAsync();
        using var store = await Azurite.StartAsync();
        var settings = HostProcess.Settings(broker, store);
        using HostProcess coordinator = await HostProcess.CoordinatorAsync(settings),
            worker = await HostProcess.WorkerAsync(settings);
        await measure(coordinator.Url);
    }

    private static async Task<double> SubmitAsync(string url, string job) =>
        (await Programs.DdramJobAsync(job, "submit", "--to", url)).Seconds;

    private static async Task<(TimeSpan Cpu, double StoreCalls)> UsageAsync(HostProcess host)
    {
        using var http = new HttpClient();
        using var process = Process.GetProcessById(host.Process.Id);
        var lines = (await http.GetStringAsync($"{host.Url}/metrics"))
            .Split('\n')
            .Where(line => line.StartsWith("ddram_store_requests_total", StringComparison.Ordinal));
        return (
            process.TotalProcessorTime,
            lines.Sum(line => double.Parse(line.Split("} ")[1].Split(' ')[0], CultureInfo.InvariantCulture))
        );
    }
}
