using System.Diagnostics;
using System.Globalization;
using System.Net.Http.Json;
using System.Text.Json;
using Azure.Storage.Blobs;
using Ddram.Coordinator.Status;
using Ddram.Jobs;
using Ddram.Shared.Storage;
using Ddram.Tests.Cli;
using Ddram.Tests.Services;
using RabbitMQ.Client;

namespace Ddram.Tests.Cluster;

/// <summary>
/// One test's hosts and user, with a virtual host and a container of their own. Every host has a token, and reaches
/// each server through a relay.
/// </summary>
internal sealed class TestCluster : IDisposable
{
    private const string Token = "token-5f1c9a",
        Password = "pass@7d/e2:b4";

    private readonly string _name = $"t{Guid.NewGuid():N}";
    private readonly SharedServers _servers;
    private readonly Broker _broker;
    private readonly string _accountKey;
    private readonly int _storePort;
    private readonly List<HostProcess> _hosts = [];
    private readonly List<DdramProcess> _clients = [];

    private TestCluster(SharedServers servers, Broker broker, Azurite azurite)
    {
        (_servers, _broker, ToBroker, ToStore) = (servers, broker, new Relay(broker.Port), new Relay(azurite.Port));
        _storePort = azurite.Port;
        _accountKey = azurite.ConnectionString.Split("AccountKey=")[1][..16];
        Container = new BlobContainerClient(azurite.ConnectionString, _name);
        Settings = new()
        {
            ["ConnectionStrings__Broker"] = BrokerUrl(ToBroker.Port),
            ["ConnectionStrings__Store"] = azurite.ConnectionString.Replace(
                $":{azurite.Port}/",
                $":{ToStore.Port}/",
                StringComparison.Ordinal
            ),
            ["Ddram__Container"] = _name,
            ["Ddram__Token"] = Token,
            ["Ddram__Device"] = "cpu",
            ["Ddram__Heartbeat"] = "00:00:00.25",
            ["Ddram__LostAfter"] = "00:00:04",
        };
    }

    public Dictionary<string, string?> Settings { get; }

    public Relay ToBroker { get; }

    public Relay ToStore { get; }

    public BlobContainerClient Container { get; }

    public RunFixture User { get; } = new();

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    /// <param name="ownBroker">For a test that harms it.</param>
    public static async Task<TestCluster> CreateAsync(SharedServers servers, Broker? ownBroker = null)
    {
        var azurite = servers.AzuriteAsync();
        var cluster = new TestCluster(servers, ownBroker ?? await servers.BrokerAsync(), await azurite);

        // The account has the rights that docs/cluster-reference.md asks for, and the default exchange for the tests' own
        // messages.
        await cluster._broker.ControlAsync(
            "eval",
            $"""
            N = <<"{cluster._name}">>, Own = <<"^[dD]dram.*|^amq.default$">>, ok = rabbit_vhost:add(N, N), ok = rabbit_auth_backend_internal:add_user(N, <<"{Password}">>, N),
            ok = rabbit_auth_backend_internal:set_permissions(N, N, Own, Own, Own, N).
            """
        );
        return cluster;
    }

    /// <summary>The sum of a metric's series that contain <paramref name="label"/>.</summary>
    public static Task<double> MetricAsync(HostProcess host, string name, string label = "") =>
        MetricAsync(host.Url, name, label);

    public static async Task<double> MetricAsync(string url, string name, string label = "") =>
        (await Loopback.Http.GetStringAsync($"{url}/metrics", Cancellation))
            .Split('\n')
            .Where(line =>
                line.StartsWith(name + "{", StringComparison.Ordinal) && line.Contains(label, StringComparison.Ordinal)
            )
            .Sum(line => double.Parse(line[(line.LastIndexOf('}') + 2)..].Split(' ')[0], CultureInfo.InvariantCulture));

    public static async Task<T> GetAsync<T>(HostProcess coordinator, string path)
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, $"{coordinator.Url}/api/v1/{path}")
        {
            Headers = { Authorization = new("Bearer", Token) },
        };
        using var response = await Loopback.Http.SendAsync(request, Cancellation);
        return (await response.EnsureSuccessStatusCode().Content.ReadFromJsonAsync<T>(Json.Compact, Cancellation))!;
    }

    /// <param name="url">The address of a coordinator that it takes over from.</param>
    public Task<HostProcess> CoordinatorAsync(string? url = null) => StartAsync("Coordinator", url);

    /// <summary>
    /// Hosts that start from now on reach the store through a relay of their own, which this returns.
    /// </summary>
    public Relay RerouteStore()
    {
        const string Setting = "ConnectionStrings__Store";
        var relay = new Relay(_storePort);
        Settings[Setting] = Settings[Setting]!.Replace(
            $":{ToStore.Port}/",
            $":{relay.Port}/",
            StringComparison.Ordinal
        );
        return relay;
    }

    /// <summary>Where the programs of the hosts that start from now on are. By default they are this build's.</summary>
    public string? Programs { get; set; }

    public Task<HostProcess> WorkerAsync() => StartAsync("Worker", url: null);

    public async Task<(HostProcess Coordinator, HostProcess Worker)> BothAsync()
    {
        var both = await Task.WhenAll(CoordinatorAsync(), WorkerAsync());
        return (both[0], both[1]);
    }

    public DdramProcess Ddram(HostProcess coordinator, params string[] arguments)
    {
        _clients.Add(
            new DdramProcess(
                User.Folder.Root,
                [.. arguments, "--to", coordinator.Url],
                new Dictionary<string, string> { ["DDRAM_TOKEN"] = Token }
            )
        );
        return _clients[^1];
    }

    /// <summary>Starts <c>ddram submit --wait --out</c>, and waits until the job has been accepted.</summary>
    public async Task<Submission> SubmitAsync(HostProcess coordinator, string job)
    {
        var folder = $"job{_clients.Count}";
        User.Folder.Write("job.yaml", job);
        var client = Ddram(coordinator, "submit", "job.yaml", "--wait", "--out", folder);
        await client.UntilAsync(() => client.Output.Length > 0);
        return new Submission(job, client.Output.Split('\n')[0], folder, client);
    }

    /// <summary>
    /// The client succeeds, with the samples, seeds, counts and scores of <c>ddram run</c>. Every log line is JSON, and
    /// no secret has come out.
    /// </summary>
    public async Task EndsAsRunDoesAsync(Submission submission)
    {
        await submission.Client.ExitsWithAsync(0);
        Assert.Equal(await _servers.LocalResultAsync(submission.Job), SharedServers.Digest(User, submission.Folder));
        var logs = _hosts.SelectMany(host => host.Process.Log.Split('\n')).ToList();
        Assert.All(logs, line => Assert.True(JsonElement.Parse(line).TryGetProperty("LogLevel", out _)));
        var said = string.Join(
            '\n',
            [.. logs, submission.Client.Output, submission.Client.Error, User.Result(submission.Folder).GetRawText()]
        );
        Assert.All([Token, Password, Uri.EscapeDataString(Password), _accountKey], secret =>
            Assert.DoesNotContain(secret, said)
        );
    }

    public static async Task UntilAsync(string what, Func<Task<bool>> holds)
    {
        for (var clock = Stopwatch.StartNew(); !await holds(); await Task.Delay(50, Cancellation))
        {
            Assert.True(clock.Elapsed < TimeSpan.FromMinutes(2), $"Waited in vain until {what}.");
        }
    }

    public static Task UntilMetricAsync(HostProcess host, string name, string label, Func<double, bool> holds) =>
        UntilAsync($"{name} {label} is as expected", async () => holds(await MetricAsync(host, name, label)));

    /// <summary>The keys of the chunks' samples.</summary>
    public async Task<string[]> StoredAsync() =>
        [.. (await KeysAsync(Keys.Chunks)).Where(key => key.EndsWith(ChunkStore.Samples, StringComparison.Ordinal))];

    /// <summary>A key for each chunk that a worker has begun and not finished.</summary>
    public Task<string[]> AttemptsAsync(Submission submission) =>
        KeysAsync($"{Keys.JobFolder(submission.Id)}attempts/");

    /// <summary>
    /// Holds a worker back as it begins a chunk, so that it does not matter how fast it is or how late a test acts. The
    /// task ends when the worker has got there.
    /// </summary>
    /// <param name="earlier">How many chunks are let through first.</param>
    public Task HoldChunkAsync(int earlier, Task until)
    {
        // A worker records its attempt at a chunk before it computes, and keeps its device meanwhile.
        var attempts = 0;
        bool BeginsTheChunk(string request) =>
            request.StartsWith("PUT", StringComparison.Ordinal)
            && request.Contains("attempts", StringComparison.Ordinal)
            && Interlocked.Increment(ref attempts) == earlier + 1;

        return ToStore.HoldAsync(BeginsTheChunk, until);
    }

    /// <summary>Submits a job, and stops its only worker as that begins a chunk, with so many others stored.</summary>
    public async Task<Submission> SubmitAndFreezeAsync(
        HostProcess coordinator,
        HostProcess worker,
        string job,
        int stored = 1
    )
    {
        var frozen = new TaskCompletionSource();
        var begun = HoldChunkAsync(earlier: stored, until: frozen.Task);
        var submission = await SubmitAsync(coordinator, job);
        await submission.Client.UntilAsync(() => begun.IsCompleted);
        await UntilMetricAsync(worker, "ddram_chunks_ended_total", "stored", ended => ended >= stored);
        await worker.Process.SignalAsync("STOP");
        frozen.SetResult();
        return submission;
    }

    /// <summary>
    /// Without a worker, this waits until the coordinator has sent all that it will, and returns how many chunks that
    /// is.
    /// </summary>
    public async Task<uint> UntilQueuedAsync(HostProcess coordinator)
    {
        uint queued = 0;
        await UntilAsync("chunks wait in the queue", async () =>
        {
            queued = (uint)(await GetAsync<ClusterStatus>(coordinator, "cluster")).ChunksInFlight;
            try
            {
                return queued > 0
                    && await OnBrokerAsync(channel =>
                        channel.MessageCountAsync(Shared.Messaging.BusSetup.WorkQueue, Cancellation)
                    ) == queued;
            }
            catch (RabbitMQ.Client.Exceptions.OperationInterruptedException error)
                when (error.ShutdownReason?.ReplyCode == Constants.NotFound)
            {
                return false;
            }
        });
        return queued;
    }

    public async Task<T> OnBrokerAsync<T>(Func<IChannel, Task<T>> use)
    {
        await using var connection = await new ConnectionFactory
        {
            Uri = new Uri(BrokerUrl(_broker.Port)),
        }.CreateConnectionAsync(Cancellation);
        await using var channel = await connection.CreateChannelAsync(
            new CreateChannelOptions(publisherConfirmationsEnabled: true, publisherConfirmationTrackingEnabled: true),
            Cancellation
        );
        return await use(channel);
    }

    /// <summary>
    /// A line for each of this cluster's queues, with these columns of <c>rabbitmqctl list_queues</c>.
    /// </summary>
    public async Task<string[]> QueuesAsync(params string[] columns) =>
        (await _broker.ControlAsync(["list_queues", "--silent", "--vhost", _name, .. columns])).Split('\n');

    public void Dispose()
    {
        _clients.ForEach(client => client.Dispose());
        foreach (var host in _hosts)
        {
            TestContext.Current.TestOutputHelper?.WriteLine($"{host.Role} at {host.Url}:\n{host.Process.Log}");
            host.Dispose();
        }

        ToBroker.Dispose();
        ToStore.Dispose();
        User.Dispose();
    }

    private string BrokerUrl(int port) => $"amqp://{_name}:{Uri.EscapeDataString(Password)}@127.0.0.1:{port}/{_name}";

    private async Task<string[]> KeysAsync(string prefix) =>
        await Container
            .GetBlobsAsync(new() { Prefix = prefix }, Cancellation)
            .Select(blob => blob.Name)
            .ToArrayAsync(Cancellation);

    private async Task<HostProcess> StartAsync(string role, string? url)
    {
        var host = new HostProcess(
            role,
            url is null ? Settings : new(Settings) { ["ASPNETCORE_URLS"] = url },
            Programs
        );
        _hosts.Add(host);
        await host.Process.UntilAsync($"{role} is ready", () => Loopback.AnswersOkAsync($"{host.Url}/health/ready"));
        return host;
    }
}

/// <param name="Folder">Where the client saves the result.</param>
internal sealed record Submission(string Job, string Id, string Folder, DdramProcess Client);
