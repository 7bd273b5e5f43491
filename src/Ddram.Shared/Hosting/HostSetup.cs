using Ddram.Jobs;
using Ddram.Shared.Messaging;
using Ddram.Shared.Storage;
using Ddram.Shared.Telemetry;
using MassTransit;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Diagnostics.HealthChecks;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Ddram.Shared.Hosting;

/// <summary>What every host that listens has: settings, the store, the bus, telemetry and health checks.</summary>
internal static partial class HostSetup
{
    public const string StoreVariable = "ConnectionStrings__Store";

    private const string DefaultStore = "ddram-store";

    /// <summary>
    /// Settings come from the environment and the arguments alone, never from a file that happens to lie in the working
    /// folder.
    /// </summary>
    /// <param name="service">The host's name in traces.</param>
    public static (WebApplicationBuilder Builder, HostSettings Settings) Create(
        string service,
        string defaultUrl,
        string[] args,
        params Action<IBusRegistrationConfigurator>[] consumers
    )
    {
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        var configuration = builder.Configuration;
        configuration
            .AddInMemoryCollection([new(WebHostDefaults.ServerUrlsKey, defaultUrl), .. TelemetrySetup.LogLevels])
            .AddEnvironmentVariables("ASPNETCORE_")
            .AddEnvironmentVariables()
            .AddCommandLine(args);
        var settings = ReadSettings(configuration);
        builder.WebHost.UseKestrel(kestrel =>
            kestrel.Configure(configuration.GetSection("Kestrel")).Options.AddServerHeader = false
        );
        var named = configuration.GetConnectionString("Store")?.Trim();
        var store = StoreKind.Choose(StoreVariable, string.IsNullOrEmpty(named) ? DefaultStore : named, settings);
        builder
            .Services.AddRoutingCore()
            .AddSingleton(settings)
            .AddStore(store.Prepare())
            .AddBus(configuration.GetConnectionString("Broker"), consumers)
            .Configure<HostOptions>(options =>
                options.ShutdownTimeout = settings.DrainTimeout + TimeSpan.FromSeconds(15)
            )
            .AddHealthChecks()
            .AddCheck<StoreHealth>("store", failureStatus: null, tags: null, timeout: TimeSpan.FromSeconds(3));
        builder.AddTelemetry(service);
        return (builder, settings);
    }

    public static WebApplication MapDefaults(this WebApplication app)
    {
        app.MapPrometheusScrapingEndpoint();

        // A restart would mend neither the broker nor the store, so only readiness looks at them.
        app.MapHealthChecks("/health/live", new HealthCheckOptions { Predicate = _ => false });
        app.MapHealthChecks(
            "/health/ready",
            new HealthCheckOptions
            {
                ResultStatusCodes = { [HealthStatus.Degraded] = StatusCodes.Status503ServiceUnavailable },
                ResponseWriter = (context, report) =>
                    context.Response.WriteAsync(
                        string.Concat(report.Entries.Select(entry => $"{entry.Key}: {entry.Value.Status}\n"))
                    ),
            }
        );
        return app;
    }

    /// <summary>
    /// A coordinator or a worker in a process of its own cannot reach the other over an in-memory bus.
    /// </summary>
    private static WebApplication WarnWithoutBroker(this WebApplication app)
    {
        if (string.IsNullOrWhiteSpace(app.Configuration.GetConnectionString("Broker")))
        {
            LogNoBroker(app.Logger);
        }

        return app;
    }

    /// <summary>Runs a host until it is told to stop. A bad setting is one line and the exit code 2.</summary>
    public static async Task<int> RunAsync(Func<WebApplication> build)
    {
        try
        {
            await build().WarnWithoutBroker().RunAsync();
            return Environment.ExitCode;
        }
        catch (Exception error) when (error is InputException or IOException)
        {
            await Console.Error.WriteLineAsync($"error: {error.Message}");
            return error is InputException ? 2 : 1;
        }
    }

    /// <summary>For a command that is no host, and so has only the environment.</summary>
    public static HostSettings ReadSettings() =>
        ReadSettings(new ConfigurationBuilder().AddEnvironmentVariables().Build());

    public static HostSettings ReadSettings(IConfiguration configuration)
    {
        var settings = new HostSettings();
        try
        {
            configuration.GetSection("Ddram").Bind(settings);
        }
        catch (InvalidOperationException error)
        {
            throw new InputException(error.Message.Replace("Ddram:", "Ddram__", StringComparison.Ordinal));
        }

        // A secret that was made from a file often ends in a line break.
        settings.Token = settings.Token?.Trim() is { Length: > 0 } token ? token : null;
        settings.Check();
        return settings;
    }

    [LoggerMessage(
        LogLevel.Warning,
        "ConnectionStrings__Broker is not set, so this host can reach no other and nothing will be sampled. "
            + "For one machine, use 'ddram serve'"
    )]
    private static partial void LogNoBroker(ILogger logger);
}
