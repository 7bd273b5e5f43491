using Ddram.Cli.Jobs;
using Ddram.Coordinator;
using Ddram.Coordinator.Dispatch;
using Ddram.Coordinator.Status;
using Ddram.Coordinator.Submission;
using Ddram.Models;
using Ddram.Shared.Hosting;
using Ddram.Shared.Messaging;
using Ddram.Shared.Records;
using Ddram.Shared.Storage.Folders;
using Ddram.Tests.Cluster;
using Ddram.Worker;
using Ddram.Worker.Compute;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Ddram.Tests.Faults;

/// <summary>
/// The real coordinator, with or without a worker, in the test's own process, on a store that it can intercept.
/// </summary>
internal sealed class InProcessHost : IAsyncDisposable
{
    private readonly IHost _host;

    private InProcessHost(string folder, ChosenDevices? devices, JobScope scope)
    {
        Store = new InterceptedStore(new FolderStore(folder).Prepare());
        var settings = new HostSettings
        {
            Heartbeat = TimeSpan.FromMilliseconds(50),
            DrainTimeout = TimeSpan.Zero,
            CacheFolder = Path.Combine(folder, "cache"),
        };
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Services.AddSingleton<IHostLifetime, CommandLifetime>().AddSingleton(settings);
        builder.Services.AddStore(Store).AddInProcessBus().AddCoordinator(scope);
        if (devices is not null)
        {
            builder.Services.AddWorker(devices);
        }

        _host = builder.Build();
    }

    public InterceptedStore Store { get; }

    public ICoordinator Coordinator => Get<ICoordinator>();

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    public static Task<InProcessHost> StartAsync(string folder, bool hasWorker = true) =>
        StartAsync(folder, hasWorker ? new ChosenDevices([Device.Cpu()]) : null);

    public static async Task<InProcessHost> StartAsync(string folder, ChosenDevices? devices, JobScope? scope = null)
    {
        var host = new InProcessHost(folder, devices, scope ?? JobScope.WholeStore);
        await host._host.StartAsync(Cancellation);
        return host;
    }

    public T Get<T>()
        where T : notnull => _host.Services.GetRequiredService<T>();

    /// <returns>The job's id.</returns>
    public async Task<string> SubmitAsync(string job, Dictionary<string, string>? files = null)
    {
        var status = await Coordinator.SubmitAsync(new JobSubmission(job, Files: files), Cancellation);
        return status.Id;
    }

    public async Task<JobStatus> UntilEndedAsync(string id)
    {
        await TestCluster.UntilAsync("the job has ended", async () => (await StatusAsync(id)).State != JobPhase.Active);
        return await StatusAsync(id);
    }

    public Task<JobStatus> StatusAsync(string id) => Coordinator.StatusAsync(id, Cancellation);

    public async ValueTask DisposeAsync()
    {
        await _host.StopAsync();
        await ((IAsyncDisposable)_host).DisposeAsync();
    }
}
