using MassTransit;
using Microsoft.Extensions.DependencyInjection;

namespace Ddram.Shared.Messaging;

internal static class BusSetup
{
    public const string WorkQueue = "ddram-chunks";

    /// <param name="broker">An amqp:// or amqps:// URL. Without one, the bus stays within this process.</param>
    /// <param name="addConsumers">Registers the broker's consumers for each side that this process hosts.</param>
    public static IServiceCollection AddBus(
        this IServiceCollection services,
        string? broker,
        params Action<IBusRegistrationConfigurator>[] addConsumers
    )
    {
        if (string.IsNullOrWhiteSpace(broker))
        {
            return services.AddInProcessBus();
        }

        return services.AddBrokerBus(new BrokerUrl(broker), addConsumers);
    }

    public static IServiceCollection AddInProcessBus(this IServiceCollection services) =>
        services
            .AddSingleton<Announcer>()
            .AddSingleton<InProcessBus>()
            .AddSingleton<IMessageBus>(provider => provider.GetRequiredService<InProcessBus>())
            .AddHostedService(provider => provider.GetRequiredService<InProcessBus>());

    private static IServiceCollection AddBrokerBus(
        this IServiceCollection services,
        BrokerUrl broker,
        Action<IBusRegistrationConfigurator>[] addConsumers
    )
    {
        Environment.SetEnvironmentVariable("MASSTRANSIT_USAGE_TELEMETRY", "false");
        services.AddSingleton<Announcer>();
        services.AddSingleton<IMessageBus, BrokerBus>();
        services.AddMassTransit(bus =>
        {
            bus.DisableUsageTelemetry();
            foreach (var addConsumer in addConsumers)
            {
                addConsumer(bus);
            }

            bus.AddReceiveEndpointObserver<BrokerRefusals>();
            bus.UsingRabbitMq(
                (context, transport) =>
                {
                    transport.Host(broker.Settings());
                    DeclareExchanges(transport);
                    transport.ConfigureEndpoints(context);
                }
            );
        });
        return services.Configure<MassTransitHostOptions>(options =>
        {
            // A host starts while its broker is down, and is not ready until the broker is up.
            options.WaitUntilStarted = false;

            // A worker drains before the bus stops. A consumer that is still there holds only work it has not begun.
            options.ConsumerStopTimeout = TimeSpan.FromMilliseconds(200);
            options.StopTimeout = TimeSpan.FromSeconds(5);
        });
    }

    private static void DeclareExchanges(IRabbitMqBusFactoryConfigurator transport)
    {
        transport.Message<WorkItem>(message => message.SetEntityName(WorkQueue));
        DeclareDurable<WorkItem>(transport);
        DeclareDurable<WorkEnded>(transport);
        DeclareDurable<WorkerAlive>(transport);
        DeclareDurable<JobChanged>(transport);
        DeclareDurable<CoordinatorAlive>(transport);

        // The sender declares the queue too, or work that is sent before any worker has started would vanish.
        transport.Publish<WorkItem>(exchange =>
            exchange.BindQueue(WorkQueue, WorkQueue, queue => queue.SetQuorumQueue())
        );
    }

    // For an internal type, MassTransit would declare an exchange that is deleted with its last listener.
    private static void DeclareDurable<T>(IRabbitMqBusFactoryConfigurator transport)
        where T : class =>
        transport.Publish<T>(exchange =>
        {
            exchange.Durable = true;
            exchange.AutoDelete = false;
        });
}
