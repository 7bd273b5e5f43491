using System.Collections.Concurrent;
using Ddram.Tests.Cli;
using Ddram.Tests.Cluster;
using Ddram.Tests.Services;

[assembly: AssemblyFixture(typeof(SharedServers))]

namespace Ddram.Tests.Cluster;

/// <summary>
/// One broker and one Azurite for all the tests that do them no harm. Each starts when it is first asked for.
/// </summary>
public sealed class SharedServers : IDisposable
{
    private readonly Lazy<Task<Broker>> _broker = new(() => Broker.StartAsync());
    private readonly Lazy<Task<Azurite>> _azurite = new(Azurite.StartAsync);
    private readonly ConcurrentDictionary<string, Lazy<Task<string[]>>> _results = [];

    internal Task<Broker> BrokerAsync() => _broker.Value;

    internal Task<Azurite> AzuriteAsync() => _azurite.Value;

    /// <summary>What <c>ddram run</c> makes of a job.</summary>
    internal Task<string[]> LocalResultAsync(string job) =>
        _results
            .GetOrAdd(
                job,
                new Lazy<Task<string[]>>(async () =>
                {
                    using var user = new RunFixture();
                    await user.RunAsync(job);
                    return Digest(user, "out");
                })
            )
            .Value;

    /// <summary>Every exported file's hash, and each run's count and scores.</summary>
    internal static string[] Digest(RunFixture user, string output) =>
        [
            .. user.Exported(output),
            .. user.Runs(output).Select(run => $"{run.GetProperty("count")} {run.GetProperty("metrics")}"),
        ];

    public void Dispose()
    {
        Stop(_broker);
        Stop(_azurite);
    }

    private static void Stop<T>(Lazy<Task<T>> server)
        where T : Service
    {
        if (server is { IsValueCreated: true, Value.IsCompletedSuccessfully: true })
        {
            server.Value.Result.Dispose();
        }
    }
}
