using System.Diagnostics;
using System.Globalization;
using System.Security.Cryptography;
using System.Text.Json;
using Ddram.Tests.Services;

namespace Ddram.Benchmarks;

/// <summary>
/// Strikes a real cluster with random faults while it runs one sweep after another. Every result must be that of
/// <c>ddram run</c>.
/// </summary>
internal sealed class Soak(SoakCluster cluster, string folder)
{
    private const int SeedsInSweep = 4096;
    private const int ChunksInSweep = 4 * SeedsInSweep / 128;

    private static readonly TimeSpan TimeLimit = TimeSpan.FromMinutes(40);
    private static readonly TimeSpan SweepLimit = TimeSpan.FromMinutes(3);
    private static readonly TimeSpan BetweenFaults = TimeSpan.FromSeconds(0.35);

    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private int _sentAgain;

    public static async Task RunAsync()
    {
        var faults = int.Parse(Environment.GetEnvironmentVariable("FAULTS") ?? "1000", CultureInfo.InvariantCulture);
        var folder = Directory.CreateTempSubdirectory("ddram-soak-");
        using var broker = await Broker.StartAsync();
        using var store = await Azurite.StartAsync();
        using var cluster = new SoakCluster(broker, store);
        try
        {
            await new Soak(cluster, folder.FullName).RunAsync(faults);
        }
        catch
        {
            Console.WriteLine($"The jobs, their results and the hosts' logs are kept in {folder}.");
            cluster.SaveLogs(folder.FullName);
            throw;
        }
        folder.Delete(recursive: true);
    }

    private static string Job(int sweep) =>
        $$"""
            model: builtin:gaussian-4
            seeds: {{sweep * SeedsInSweep}}-{{((sweep + 1) * SeedsInSweep) - 1}}
            chunkSize: 128
            save: npy
            sampler: {solver: [rmd-multistep, dpmpp-2m], eta: 1, nfe: [32, 64]}
            metrics: {extractor: identity, reference: exact}
            """;

    /// <summary>Each run's scores, and the hash of its samples.</summary>
    private static IEnumerable<string> DigestOf(string output)
    {
        var result = JsonElement.Parse(File.ReadAllText(Path.Combine(output, "result.json")));
        foreach (var run in result.GetProperty("runs").EnumerateArray())
        {
            var samples = File.ReadAllBytes(Path.Combine(output, $"{run.GetProperty("directory")}", "samples.npy"));
            yield return $"{run.GetProperty("metrics")} {Convert.ToHexString(SHA256.HashData(samples))}";
        }
    }

    private async Task RunAsync(int faults)
    {
        var striking = StrikeAsync(faults);
        var sweeps = 0;
        while (!striking.IsCompleted)
        {
            var finishing = FinishAsync(sweeps++);

            // If a fault could not be undone, the sweep would wait in vain.
            await await Task.WhenAny(finishing, striking);
            await finishing;
        }

        foreach (var (kind, times) in (await striking).CountBy(kind => kind).OrderBy(pair => pair.Key))
        {
            Report.Figure(kind, times, "times");
        }

        for (var sweep = 0; sweep < sweeps; sweep++)
        {
            await Programs.DdramAsync("run", PathOf(sweep, "yaml"), "--out", PathOf(sweep, "local"), "--device", "cpu");
            Assert.Equal(DigestOf(PathOf(sweep, "local")), DigestOf(PathOf(sweep, "cluster")));
        }

        var chunks = sweeps * ChunksInSweep;
        Report.Figure(
            $"sweeps of {ChunksInSweep} chunks in {_clock.Elapsed.TotalMinutes:0} minutes, each with the result of ddram run",
            sweeps,
            ""
        );
        Report.Figure("commands that failed and were run again", _sentAgain, "");
        Report.Figure("chunks begun a second time", 100.0 * (cluster.ChunksBegun - chunks) / chunks, "%");
    }

    private async Task<List<string>> StrikeAsync(int faults)
    {
        var random = new Random(1);
        List<string> struck = [];
        while (struck.Count < faults && _clock.Elapsed < TimeLimit)
        {
            struck.Add(await cluster.StrikeAsync(random));
            await Task.Delay(BetweenFaults);
        }

        return struck;
    }

    /// <summary>As a user would, this runs the command again if it fails.</summary>
    private async Task FinishAsync(int sweep)
    {
        await File.WriteAllTextAsync(PathOf(sweep, "yaml"), Job(sweep));
        string[] command =
        [
            Path.Combine(AppContext.BaseDirectory, "ddram.dll"),
            "submit",
            PathOf(sweep, "yaml"),
            "--to",
            cluster.Url,
            "--out",
            PathOf(sweep, "cluster"),
        ];
        while (true)
        {
            Assert.True(_clock.Elapsed < 1.25 * TimeLimit, $"The sweep {sweep} never ended.");
            using var client = new ChildProcess("dotnet", command);
            if (await client.ExitAsync(patience: SweepLimit) == 0)
            {
                return;
            }

            _sentAgain++;
            Console.WriteLine($"Sweep {sweep}: {client.Error.Trim().Split('\n')[^1]}");
        }
    }

    private string PathOf(int sweep, string kind) => Path.Combine(folder, $"{sweep}.{kind}");
}
