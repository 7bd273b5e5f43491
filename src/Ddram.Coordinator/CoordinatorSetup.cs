using Ddram.Coordinator.Api;
using Ddram.Coordinator.Dispatch;
using Ddram.Coordinator.Results;
using Ddram.Coordinator.Status;
using Ddram.Coordinator.Submission;
using Ddram.Coordinator.Upkeep;
using Ddram.Coordinator.Web;
using Ddram.Shared.Hosting;
using Ddram.Shared.Messaging;
using MassTransit;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;

namespace Ddram.Coordinator;

internal static class CoordinatorSetup
{
    public const string DefaultUrl = "http://127.0.0.1:5080";

    public static IServiceCollection AddCoordinator(this IServiceCollection services, JobScope scope)
    {
        services.AddSingleton(scope);
        services.AddSingleton<CoordinatorMetrics>();

        services.AddSingleton<LocalCoordinator>();
        services.AddSingleton<ICoordinator>(provider => provider.GetRequiredService<LocalCoordinator>());
        services.AddSingleton<JobControl>();
        services.AddSingleton<StatusReader>();
        services.AddSingleton<ResultReader>();
        services.AddSingleton<ResultFiles>();
        services.AddSingleton<GarbageCollector>();

        services.AddSingleton<Scheduler>();
        services.AddSingleton<DispatchSignal>();
        services.AddSingleton<JobsToRead>();
        services.AddSingleton<LeaderElection>();
        services.AddSingleton<JobTrackerLoader>();
        services.AddSingleton<Reconciler>();
        services.AddSingleton<IEventHandler, ClusterEvents>();
        return services.AddHostedService<StoreWatcher>().AddHostedService<Dispatcher>();
    }

    public static void AddConsumers(IBusRegistrationConfigurator bus) =>
        bus.AddConsumer<EventConsumer, EventConsumerDefinition>();

    /// <summary>Makes a host the coordinator of its whole store, with the API and the web page.</summary>
    public static WebApplication BuildCoordinator(this WebApplicationBuilder builder, HostSettings settings)
    {
        builder.Services.AddCoordinator(JobScope.WholeStore).AddApi();
        builder.RequireTokenBeyondLoopback(settings);
        var app = builder.Build();
        app.UseProblems().UseMiddleware<Access>();
        return app.MapApi().MapPage().MapDefaults();
    }
}
