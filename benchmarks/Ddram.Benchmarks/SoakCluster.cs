using System.Text.RegularExpressions;
using Ddram.Tests.Cluster;
using Ddram.Tests.Services;

namespace Ddram.Benchmarks;

/// <summary>A coordinator and three workers on RabbitMQ and Azurite, and the faults that can strike them.</summary>
internal sealed partial class SoakCluster : IDisposable
{
    private const int Workers = 3;

    private readonly Broker _broker;
    private readonly Azurite _store;
    private readonly Relay _toBroker;
    private readonly Relay _toStore;
    private readonly Dictionary<string, string?> _settings;
    private readonly HostProcess[] _hosts;
    private int _begunByTheDead;

    public SoakCluster(Broker broker, Azurite store)
    {
        _broker = broker;
        _store = store;
        _toBroker = new Relay(broker.Port);
        _toStore = new Relay(store.Port);
        _settings = new()
        {
            ["ConnectionStrings__Broker"] = broker.Url.Replace($":{broker.Port}/", $":{_toBroker.Port}/"),
            ["ConnectionStrings__Store"] = store.ConnectionString.Replace($":{store.Port}/", $":{_toStore.Port}/"),
            ["Ddram__Device"] = "cpu",
            ["Ddram__Heartbeat"] = "00:00:00.25",
            ["Ddram__LostAfter"] = "00:00:02",
            ["Logging__LogLevel__Ddram.Worker.Compute"] = "Debug",
            // Hosts live for seconds here, so they should start quickly.
            ["DOTNET_TieredCompilation"] = "1",
        };
        _hosts = [.. Enumerable.Range(0, 1 + Workers).Select(Start)];
    }

    public string Url { get; } = $"http://127.0.0.1:{Loopback.FreePort()}";

    /// <summary>How many times any worker has begun to compute a chunk.</summary>
    public int ChunksBegun => _begunByTheDead + _hosts.Sum(ChunksBegunBy);

    /// <summary>Strikes one fault, and waits until it is over.</summary>
    /// <returns>Its kind.</returns>
    public async Task<string> StrikeAsync(Random random)
    {
        var worker = 1 + random.Next(Workers);

        // Mostly short, and now and then long enough for work to count as lost.
        var period = TimeSpan.FromSeconds(random.Next(10) == 0 ? 3 : 0.5 * random.NextDouble());
        (string Kind, Func<Task> Strike) fault = random.Next(100) switch
        {
            < 1 => ("the broker is killed and restarts", _broker.CrashAsync),
            < 4 => ("the coordinator is killed", () => ReplaceAsync(0)),
            < 18 => ("a worker is killed", () => ReplaceAsync(worker)),
            < 32 => ("the coordinator freezes", () => FreezeAsync(_hosts[0].Process, period)),
            < 72 => ("a worker freezes", () => FreezeAsync(_hosts[worker].Process, period)),
            < 75 => ("the broker is cut off", () => CutAsync(_toBroker, period)),
            < 82 => ("the store is cut off", () => CutAsync(_toStore, period)),
            _ => ("the store freezes", () => FreezeAsync(_store.Process, period)),
        };
        await fault.Strike();
        return fault.Kind;
    }

    public void SaveLogs(string folder)
    {
        foreach (var (place, host) in _hosts.Index())
        {
            File.WriteAllText(Path.Combine(folder, $"{host.Role}-{place}.log"), host.Process.Log);
        }
    }

    public void Dispose()
    {
        Array.ForEach(_hosts, host => host.Dispose());
        _toBroker.Dispose();
        _toStore.Dispose();
    }

    private static int ChunksBegunBy(HostProcess host) => Computing().Count(host.Process.Log);

    private static async Task FreezeAsync(ChildProcess process, TimeSpan period)
    {
        await process.SignalAsync("STOP");
        await Task.Delay(period);
        await process.SignalAsync("CONT");
    }

    private static async Task CutAsync(Relay relay, TimeSpan period)
    {
        relay.Cut();
        await Task.Delay(period);
        relay.Mend();
    }

    [GeneratedRegex("\"Message\":\"Computing chunk [^\"]*\",\"State\"")]
    private static partial Regex Computing();

    /// <param name="place">0 is the coordinator.</param>
    private HostProcess Start(int place) =>
        place == 0
            ? new HostProcess("Coordinator", new Dictionary<string, string?>(_settings) { ["ASPNETCORE_URLS"] = Url })
            : new HostProcess("Worker", _settings);

    private Task ReplaceAsync(int place)
    {
        _hosts[place].Process.Kill();
        _begunByTheDead += ChunksBegunBy(_hosts[place]);
        _hosts[place].Dispose();
        _hosts[place] = Start(place);
        return Task.CompletedTask;
    }
}
