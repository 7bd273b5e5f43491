using Ddram.Coordinator;
using Ddram.Coordinator.Dispatch;
using Ddram.Models;
using Ddram.Shared.Hosting;
using Ddram.Shared.Messaging;
using Ddram.Worker;
using Ddram.Worker.Compute;
using Ddram.Worker.Lifetime;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Hosting.Internal;

namespace Ddram.Simulation;

/// <summary>
/// Real coordinators and workers, on the simulated clock, store and broker. One that dies is replaced.
/// </summary>
internal sealed class Cluster(World world) : IDisposable
{
    private static readonly HostSettings Settings = new()
    {
        LostAfter = TimeSpan.FromSeconds(10),
        DrainTimeout = TimeSpan.FromSeconds(2),
    };

    private readonly List<Host> _hosts = [];

    public Blobs Blobs { get; } = new(world);

    public UnreliableBroker Broker { get; } = new(world);

    /// <summary>The oldest first.</summary>
    public List<Host> LiveHosts => _hosts.FindAll(host => host.Machine.IsAlive);

    public void AddCoordinator()
    {
        var host = Start("coordinator", AddCoordinator, (services, _) => services.AddCoordinator(JobScope.WholeStore));
        Broker.Listen(host.Machine, host.Services.GetRequiredService<IEventHandler>());
    }

    public void AddWorker()
    {
        var host = Start("worker", AddWorker, (services, machine) =>
        {
            Device[] devices = world.Chance(0.3) ? [Device.Cpu(1), Device.Cpu(1)] : [Device.Cpu(1)];
            services.AddSingleton(new OwnThread(new SlowScheduler(world, machine)));
            services.AddWorker(new ChosenDevices(devices));
            services.AddSingleton(_ => new WorkSlots(devices.Length, machine) { WorkerName = machine.Name });
        });
        Broker.Consume(host.Machine, host.Services.GetRequiredService<IWorkHandler>());
    }

    public void Dispose()
    {
        foreach (var host in _hosts)
        {
            host.Machine.Die();
            var loops = host.Services.GetServices<IHostedService>().OfType<BackgroundService>();
            var crash = loops.Select(loop => loop.ExecuteTask?.Exception).FirstOrDefault(error => error is not null);
            world.Require(crash is null, $"{host.Machine.Name} crashed: {crash}");
            host.Services.Dispose();
        }
    }

    private Host Start(string role, Action replace, Action<IServiceCollection, Machine> addRole)
    {
        var machine = new Machine(world, $"{role}-{_hosts.Count}");
        machine.Died += () => world.After(world.UpTo(10), replace);
        var services = new ServiceCollection()
            .AddLogging()
            .AddSingleton<IHostApplicationLifetime, ApplicationLifetime>()
            .AddSingleton(Settings)
            .AddStore(new UnreliableStore(world, machine, Blobs))
            .AddSingleton<TimeProvider>(machine)
            .AddSingleton(Broker.BusFor(machine))
            .AddSingleton<Announcer>();
        addRole(services, machine);

        var host = new Host(machine, services.BuildServiceProvider());
        _hosts.Add(host);
        foreach (var service in host.Services.GetServices<IHostedService>())
        {
            _ = service.StartAsync(CancellationToken.None);
        }

        return host;
    }

    /// <summary>Has each piece of real computing take some simulated seconds.</summary>
    private sealed class SlowScheduler(World world, Machine machine) : TaskScheduler
    {
        protected override void QueueTask(Task task) => machine.After(world.UpTo(2), () => TryExecuteTask(task));

        protected override bool TryExecuteTaskInline(Task task, bool taskWasPreviouslyQueued) => false;

        protected override IEnumerable<Task> GetScheduledTasks() => [];
    }
}

internal sealed record Host(Machine Machine, ServiceProvider Services)
{
    /// <summary>Null for a worker.</summary>
    public ICoordinator? Coordinator => Services.GetService<ICoordinator>();
}
