using MassTransit;
using Microsoft.Extensions.DependencyInjection;

namespace Ddram.Shared.Messaging;

internal static class BusSetup
{
    public const string ChunkQueue = "ddram-chunks";

    /// <param name="broker">An amqp:// or amqps:// URL. Without one, the bus is in memory.</param>
    /// <param name="addConsumers">Registers the consumers of each side that this process hosts.</param>
    public static IServiceCollection AddBus(
        this IServiceCollection services,
        string? broker,
        params Action<IBusRegistrationConfigurator>[] addConsumers
    )
    {
        var url = string.IsNullOrWhiteSpace(broker) ? null : new BrokerUrl(broker);
        Environment.SetEnvironmentVariable("MASSTRANSIT_USAGE_TELEMETRY", "false");
        services.AddSingleton<Announcer>();
        services.AddMassTransit(bus =>
        {
            bus.DisableUsageTelemetry();
            Array.ForEach(addConsumers, add => add(bus));
            if (url is null)
            {
                bus.UsingInMemory(
                    (context, transport) =>
                    {
                        NameChunkExchange(transport);
                        transport.ConfigureEndpoints(context);
                    }
                );
            }
            else
            {
                bus.AddReceiveEndpointObserver<BrokerRefusals>();
                bus.UsingRabbitMq(
                    (context, transport) =>
                    {
                        NameChunkExchange(transport);
                        transport.Host(url.Settings());
                        DeclareExchanges(transport);
                        transport.ConfigureEndpoints(context);
                    }
                );
            }
        });
        return services.Configure<MassTransitHostOptions>(options =>
        {
            // A host starts while its broker is down, and is not ready until it is up.
            options.WaitUntilStarted = url is null;

            // A worker has drained before the bus stops, so a consumer that is still there only holds a chunk that it has not begun.
            options.ConsumerStopTimeout = TimeSpan.FromMilliseconds(200);
            options.StopTimeout = TimeSpan.FromSeconds(5);
        });
    }

    private static void NameChunkExchange(IBusFactoryConfigurator transport) =>
        transport.Message<MakeChunk>(message => message.SetEntityName(ChunkQueue));

    private static void DeclareExchanges(IRabbitMqBusFactoryConfigurator transport)
    {
        Lasting<ChunkEnded>();
        Lasting<WorkerAlive>();
        Lasting<JobChanged>();
        Lasting<CoordinatorAlive>();
        Lasting<MakeChunk>();

        // The sender declares the queue too, or a chunk that is sent before any worker has started would vanish.
        transport.Publish<MakeChunk>(exchange =>
            exchange.BindQueue(ChunkQueue, ChunkQueue, queue => queue.SetQuorumQueue())
        );

        // MassTransit would give an internal type an exchange that goes with its last listener.
        void Lasting<T>()
            where T : class =>
            transport.Publish<T>(exchange => (exchange.Durable, exchange.AutoDelete) = (true, false));
    }
}
