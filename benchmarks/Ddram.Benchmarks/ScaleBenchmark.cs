using System.Diagnostics;
using System.Globalization;
using System.Net.Http.Json;
using Ddram.Coordinator.Status;
using Ddram.Coordinator.Submission;
using Ddram.Jobs;
using Ddram.Tests.Services;

namespace Ddram.Benchmarks;

/// <summary>
/// One real coordinator and RabbitMQ, with 100 and then 1,000 <see cref="StandInWorkers"/>. The store is a folder,
/// since Azurite alone would take all the cores.
/// </summary>
internal sealed class ScaleBenchmark : IDisposable
{
    private const int Processes = 2;

    // Two whole chunks for every worker.
    private static readonly TimeSpan Window = 2 * StandInWorkers.ChunkTime;

    private readonly DirectoryInfo _store = Directory.CreateTempSubdirectory("ddram-benchmark-");
    private readonly List<ChildProcess> _standIns = [];
    private readonly Dictionary<string, string?> _settings;
    private readonly string _url = $"http://127.0.0.1:{Loopback.FreePort()}";
    private readonly Broker _broker;
    private readonly int _workers;
    private HostProcess _coordinator;

    private ScaleBenchmark(Broker broker, int workers)
    {
        _broker = broker;
        _workers = workers;
        _settings = new()
        {
            ["ConnectionStrings__Broker"] = broker.Url,
            ["ConnectionStrings__Store"] = _store.FullName,
            ["ASPNETCORE_URLS"] = _url,
        };
        _coordinator = new HostProcess("Coordinator", _settings);
    }

    /// <summary>200 runs of 50,000 seeds, of a model that takes no time.</summary>
    private static string Job =>
        $$"""
            model: builtin:gaussian-4
            seeds: 0-49999
            save: none
            sampler: {solver: euler, nfe: 2, sigmaMax: [{{string.Join(", ", Enumerable.Range(1, 200))}}]}
            metrics: {extractor: identity, reference: exact}
            """;

    public static async Task RunAsync()
    {
        var small = await CostPerChunkAsync(workers: 100);
        var large = await CostPerChunkAsync(workers: 1000);
        Report.AtMost("the coordinator's time for each chunk, at 1,000 workers / at 100", large / small, 1.5);
    }

    public void Dispose()
    {
        _standIns.ForEach(process => process.Dispose());
        _coordinator.Dispose();
        _store.Delete(recursive: true);
    }

    private static async Task<double> CostPerChunkAsync(int workers)
    {
        Console.WriteLine($"-- {workers:N0} workers");
        using var broker = await Broker.StartAsync();
        using var benchmark = new ScaleBenchmark(broker, workers);
        var id = await benchmark.StartAsync();
        var cost = await benchmark.MeasureSteadyStateAsync(id);
        await benchmark.MeasureAnswersAsync(id);
        await benchmark.MeasureRestartAsync();
        return cost;
    }

    private static List<int[]> ReadingsOf(ChildProcess standIns) =>
        [
            .. standIns
                .Output.Split('\n', StringSplitOptions.RemoveEmptyEntries)
                .Select(line =>
                    Array.ConvertAll(line.Split(' '), word => int.Parse(word, CultureInfo.InvariantCulture))
                ),
        ];

    private async Task<T> GetAsync<T>(string path) =>
        (await Loopback.Http.GetFromJsonAsync<T>($"{_url}/api/v1/{path}", Json.Compact))!;

    private async Task<string> StartAsync()
    {
        await _coordinator.ReadyAsync();
        string[] arguments =
        [
            typeof(ScaleBenchmark).Assembly.Location,
            StandInWorkers.Command,
            $"{_workers / Processes}",
            _broker.Url,
            _store.FullName,
        ];
        _standIns.AddRange(Enumerable.Range(0, Processes).Select(_ => new ChildProcess("dotnet", arguments)));
        await _standIns[0]
            .UntilAsync(
                "every worker has reported",
                async () => (await GetAsync<ClusterStatus>("cluster")).Workers.Count == _workers,
                pause: TimeSpan.FromSeconds(1)
            );

        using var response = await Loopback.Http.PostAsJsonAsync(
            $"{_url}/api/v1/jobs",
            new JobSubmission(Job),
            Json.Compact
        );
        var status = await response.EnsureSuccessStatusCode().Content.ReadFromJsonAsync<JobStatus>(Json.Compact);

        // By then every worker has loaded the model and finished its short first chunk.
        await Task.Delay(StandInWorkers.ChunkTime * 1.2);
        return status!.Id;
    }

    /// <returns>The coordinator's CPU time for each chunk, in milliseconds.</returns>
    private async Task<double> MeasureSteadyStateAsync(string id)
    {
        using var process = Process.GetProcessById(_coordinator.Process.Id);
        var earlierReadings = _standIns.ConvertAll(standIns => ReadingsOf(standIns).Count);
        var chunksBefore = (await GetAsync<JobStatus>($"jobs/{id}")).ChunksLeft;
        var timeBefore = process.TotalProcessorTime;
        await Task.Delay(Window);
        process.Refresh();
        var time = process.TotalProcessorTime - timeBefore;
        var chunks = chunksBefore - (await GetAsync<JobStatus>($"jobs/{id}")).ChunksLeft;
        var readings = _standIns.Zip(earlierReadings, (standIns, earlier) => ReadingsOf(standIns)[earlier..]).ToList();

        double Share(int column) => readings.Sum(ofProcess => ofProcess.Average(reading => reading[column])) / _workers;
        double Rate(int column) =>
            readings.Sum(ofProcess => ofProcess[^1][column] - ofProcess[0][column]) / Window.TotalSeconds;

        Report.Figure("chunks stored", chunks / Window.TotalSeconds, "a second");
        Report.Figure("the workers' time with a chunk in hand", 100 * Share(column: 1), "%");
        Report.Figure("their time computing", 100 * Share(column: 0), "%");
        Report.Figure("their calls of the store", Rate(column: 2), "a second");
        Report.Figure("of which read the job's state", Rate(column: 3), "a second");
        Report.Figure("the coordinator's load", time / Window, "cores");
        Report.Figure("its peak memory", process.PeakWorkingSet64 / 1e6, "MB");
        Report.Figure("its time for each chunk", time.TotalMilliseconds / chunks, "ms");
        return time.TotalMilliseconds / chunks;
    }

    private async Task MeasureAnswersAsync(string id)
    {
        var (command, _) = await Programs.DdramAsync("status", id, "--to", _url);
        Report.Figure("ddram status, with its own start", command, "s");
        foreach (var path in new[] { $"jobs/{id}", "page/overview", $"page/jobs/{id}" })
        {
            var clock = Stopwatch.StartNew();
            await Loopback.Http.GetStringAsync($"{_url}/api/v1/{path}");
            Report.Figure($"GET {path}", clock.Elapsed.TotalSeconds, "s");
        }
    }

    private async Task MeasureRestartAsync()
    {
        _coordinator.Dispose();
        var clock = Stopwatch.StartNew();
        _coordinator = await HostProcess.CoordinatorAsync(_settings);

        // Workers hold two chunks each, and more are in flight only once the new coordinator has filled the queue.
        await _coordinator.Process.UntilAsync("work flows", async () =>
            (await GetAsync<ClusterStatus>("cluster")).ChunksInFlight > 2.5 * _workers
        );
        Report.Figure("a restart, until work flows again", clock.Elapsed.TotalSeconds, "s");
    }
}
