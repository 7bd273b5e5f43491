using Ddram.Coordinator.Api;
using Ddram.Coordinator.Dispatch;
using Ddram.Coordinator.Reduction;
using Ddram.Coordinator.Results;
using Ddram.Coordinator.Status;
using Ddram.Coordinator.Submission;
using Ddram.Coordinator.Upkeep;
using Ddram.Coordinator.Web;
using Ddram.Shared.Hosting;
using MassTransit;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;

namespace Ddram.Coordinator;

internal static class CoordinatorSetup
{
    public const string DefaultUrl = "http://127.0.0.1:5080";

    public static IServiceCollection AddCoordinator(this IServiceCollection services, JobScope scope) =>
        services
            .AddSingleton(scope)
            .AddSingleton<ICoordinator, LocalCoordinator>()
            .AddSingleton<CoordinatorMetrics>()
            .AddSingleton<JobControl>()
            .AddSingleton<StatusReader>()
            .AddSingleton<ResultFiles>()
            .AddSingleton<GarbageCollector>()
            .AddSingleton<Scheduler>()
            .AddSingleton<DispatchSignal>()
            .AddSingleton<LeaderElection>()
            .AddSingleton<Reconciler>()
            .AddSingleton<SeriesReader>()
            .AddSingleton<References>()
            .AddSingleton<Influences>()
            .AddSingleton<SeriesScorer>()
            .AddSingleton<Reducer>()
            .AddSingleton<ResultReader>()
            .AddHostedService(provider => provider.GetRequiredService<Reducer>())
            .AddHostedService<Dispatcher>();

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
