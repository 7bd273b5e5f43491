namespace Ddram.Tests.Services;

/// <summary>A coordinator or a worker as a program of its own, with its own port and cache.</summary>
internal sealed class HostProcess : IDisposable
{
    private readonly string _cache = Directory.CreateTempSubdirectory("ddram-cache-").FullName;

    /// <summary>Starts the host without waiting for it.</summary>
    /// <param name="role">Coordinator or Worker.</param>
    /// <param name="settings">
    /// Environment variables. To take over another host's address, set <c>ASPNETCORE_URLS</c> to its <see cref="Url"/>.
    /// </param>
    /// <param name="folder">Where the program is. By default it is beside the tests.</param>
    public HostProcess(string role, IReadOnlyDictionary<string, string?> settings, string? folder = null)
    {
        var environment = new Dictionary<string, string?>(settings);
        environment.TryAdd("ASPNETCORE_URLS", $"http://127.0.0.1:{Loopback.FreePort()}");
        environment.TryAdd("Ddram__CacheFolder", _cache);
        environment.TryAdd("OTEL_EXPORTER_OTLP_ENDPOINT", null);
        Role = role;
        Url = environment["ASPNETCORE_URLS"]!;
        Process = new ChildProcess(
            "dotnet",
            [Path.Combine(folder ?? AppContext.BaseDirectory, $"Ddram.{role}.dll")],
            environment
        );
    }

    public string Role { get; }

    public string Url { get; }

    public ChildProcess Process { get; }

    public static Task<HostProcess> CoordinatorAsync(IReadOnlyDictionary<string, string?> settings) =>
        new HostProcess("Coordinator", settings).ReadyAsync();

    public static Task<HostProcess> WorkerAsync(IReadOnlyDictionary<string, string?> settings) =>
        new HostProcess("Worker", settings).ReadyAsync();

    /// <summary>The settings that join a host to a cluster.</summary>
    public static Dictionary<string, string?> Settings(Broker broker, Azurite store) =>
        new() { ["ConnectionStrings__Broker"] = broker.Url, ["ConnectionStrings__Store"] = store.ConnectionString };

    /// <summary>Waits for <c>/health/ready</c>. A host that does not get there is disposed.</summary>
    public async Task<HostProcess> ReadyAsync()
    {
        try
        {
            await Process.UntilAsync($"{Role} is ready", () => Loopback.AnswersOkAsync($"{Url}/health/ready"));
            return this;
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public void Dispose()
    {
        Process.Dispose();
        Directory.Delete(_cache, recursive: true);
    }
}
