using Ddram.Cli.Jobs;
using Ddram.Jobs;
using Ddram.Shared.Hosting;
using Ddram.Shared.Messaging;
using Ddram.Shared.Storage;
using Microsoft.Extensions.Configuration;

namespace Ddram.Cli.Doctor;

/// <summary>
/// Whether the coordinator, and the broker and the store that a host here would use, answer. Nothing is written to
/// them.
/// </summary>
internal static class ServiceChecks
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(15);

    public static Task<Diagnosis> CoordinatorAsync(
        Func<Task<Connection>> connect,
        Health ifRefused,
        CancellationToken cancellation
    ) => AskAsync("coordinator", token => DescribeCoordinatorAsync(connect, token), ifRefused, cancellation);

    public static Task<Diagnosis> BrokerAsync(CancellationToken cancellation) =>
        IfSetAsync("Broker", (url, _, token) => new BrokerUrl(url).CheckConnectionAsync(token), cancellation);

    public static Task<Diagnosis> StoreAsync(CancellationToken cancellation) =>
        IfSetAsync("Store", DescribeStoreAsync, cancellation);

    private static async Task<string> DescribeCoordinatorAsync(
        Func<Task<Connection>> connect,
        CancellationToken cancellation
    )
    {
        await using var connection = await connect();
        var cluster = await connection.Coordinator.ClusterAsync(cancellation);
        var jobs = Amounts.Count(cluster.JobsActive, "active job");
        var workers = Amounts.Count(cluster.Workers.Count, "worker");
        var devices = string.Join(", ", cluster.Workers.Select(worker => worker.Device).Distinct());
        return cluster.Workers.Count == 0
            ? $"it has {jobs} and {workers}, so a job would wait"
            : $"it has {jobs} and {workers} on {devices}";
    }

    private static async Task<string> DescribeStoreAsync(
        string location,
        HostSettings settings,
        CancellationToken cancellation
    )
    {
        var store = StoreKind.Choose(HostSetup.StoreVariable, location, settings);
        if (store.Folder is { } folder && !Directory.Exists(folder))
        {
            throw new IOException($"There is no folder '{folder}', so a host would begin an empty store there.");
        }

        await store.CheckAsync(cancellation);
        var jobs = await store.Store.ListAsync(Keys.States, cancellation).CountAsync(cancellation);
        return $"it holds {Amounts.Count(jobs, "job")}";
    }

    /// <param name="name">Of the connection string.</param>
    private static async Task<Diagnosis> IfSetAsync(
        string name,
        Func<string, HostSettings, CancellationToken, Task<string>> use,
        CancellationToken cancellation
    )
    {
        var subject = name.ToLowerInvariant();
        var environment = new ConfigurationBuilder().AddEnvironmentVariables().Build();
        var location = environment.GetConnectionString(name)?.Trim();
        if (string.IsNullOrEmpty(location))
        {
            var detail = $"ConnectionStrings__{name} is not set. Only a cluster's hosts need it.";
            return new Diagnosis(subject, Health.Absent, detail);
        }

        return await AskAsync(
            subject,
            token => use(location, HostSetup.ReadSettings(), token),
            Health.Broken,
            cancellation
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
