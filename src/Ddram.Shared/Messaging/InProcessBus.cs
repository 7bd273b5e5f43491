using System.Threading.Channels;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Ddram.Shared.Messaging;

/// <summary>
/// The bus of one machine. MassTransit has an in-memory transport too, but starting it takes longer than the whole of
/// a short command.
/// </summary>
/// <param name="services">Gives the handlers. They need this bus themselves, so they are looked up late.</param>
internal sealed class InProcessBus(IServiceProvider services) : BackgroundService, IMessageBus
{
    private readonly Channel<WorkItem> _queue = Channel.CreateUnbounded<WorkItem>();

    public Task SendAsync(WorkItem item, CancellationToken cancellation) =>
        _queue.Writer.WriteAsync(item, cancellation).AsTask();

    public Task PublishAsync<T>(T message, CancellationToken cancellation)
        where T : class
    {
        services.GetService<IEventHandler>()?.Handle(message);
        return Task.CompletedTask;
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        if (services.GetService<IWorkHandler>() is not { } worker)
        {
            return;
        }

        var options = new ParallelOptions { MaxDegreeOfParallelism = worker.Slots, CancellationToken = stoppingToken };
        await Parallel.ForEachAsync(_queue.Reader.ReadAllAsync(stoppingToken), options, async (item, delivery) =>
            await worker.HandleAsync(item, delivery)
        );
    }
}
