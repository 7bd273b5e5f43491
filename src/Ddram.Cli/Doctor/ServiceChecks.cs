using Ddram.Cli.Jobs;
using Ddram.Report;
using Ddram.Shared.Hosting;
using Ddram.Shared.Messaging;
using Ddram.Shared.Storage;
using Microsoft.Extensions.Configuration;

namespace Ddram.Cli.Doctor;

/// <summary>Whether the coordinator, and the broker and the store that a host here would use, answer. Nothing is written to them.</summary>
internal static class ServiceChecks
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(15);

    public static Task<Diagnosis> CoordinatorAsync(
        Func<Task<Connection>> connect,
        Health ifRefused,
        CancellationToken cancellation
    ) =>
        AskAsync(
            "coordinator",
            async token =>
            {
                await using var connection = await connect();
                var cluster = await connection.Coordinator.ClusterAsync(token);
                var devices =
                    cluster.Workers.Count == 0
                        ? ", so a job would wait"
                        : $" on {string.Join(", ", cluster.Workers.Select(worker => worker.Device).Distinct())}";
                return $"it has {Amounts.Count(cluster.JobsActive, "active job")} and {Amounts.Count(cluster.Workers.Count, "worker")}{devices}";
            },
            ifRefused,
            cancellation
        );

    public static Task<Diagnosis> BrokerAsync(CancellationToken cancellation) =>
        IfSetAsync("Broker", (url, _, token) => new BrokerUrl(url).CheckConnectionAsync(token), cancellation);

    public static Task<Diagnosis> StoreAsync(CancellationToken cancellation) =>
        IfSetAsync(
            "Store",
            async (location, settings, token) =>
            {
                var store =
                    !StoreSetup.IsFolder(location) ? StoreSetup.Open(location, settings)
                    : Directory.Exists(location) ? new FolderStore(location)
                    : throw new IOException(
                        $"There is no folder '{location}', so a host would begin an empty store there."
                    );
                await (store is BlobStore blobs ? blobs.CheckConnectionAsync(token) : Task.CompletedTask);
                return $"it holds {Amounts.Count(await store.ListAsync(Keys.States, token).CountAsync(token), "job")}";
            },
            cancellation
        );

    private static async Task<Diagnosis> IfSetAsync(
        string name,
        Func<string, HostSettings, CancellationToken, Task<string>> use,
        CancellationToken cancellation
    )
    {
        var (subject, environment) = (
            name.ToLowerInvariant(),
            new ConfigurationBuilder().AddEnvironmentVariables().Build()
        );
        return environment.GetConnectionString(name)?.Trim() is { Length: > 0 } location
            ? await AskAsync(
                subject,
                token => use(location, HostSetup.ReadSettings(), token),
                Health.Broken,
                cancellation
            )
            : new Diagnosis(
                subject,
                Health.Absent,
                $"ConnectionStrings__{name} is not set. Only a cluster's hosts need it."
            );
    }

    private static Task<Diagnosis> AskAsync(
        string subject,
        Func<CancellationToken, Task<string>> ask,
        Health ifRefused,
        CancellationToken cancellation
    ) =>
        Diagnosis.OfAsync(
            subject,
            async () =>
            {
                using var timeout = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
                timeout.CancelAfter(Patience);
                try
                {
                    return await ask(timeout.Token);
                }
                catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
                {
                    throw new IOException($"It gave no answer in {Patience.TotalSeconds} s.");
                }
            },
            ifRefused
        );
}
