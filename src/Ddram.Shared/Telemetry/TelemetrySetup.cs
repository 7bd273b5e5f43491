using Ddram.Jobs;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;
using OpenTelemetry.Trace;

namespace Ddram.Shared.Telemetry;

internal static class TelemetrySetup
{
    /// <summary>Defaults that <c>Logging__</c> settings override.</summary>
    public static IEnumerable<KeyValuePair<string, string?>> LogLevels =>
        [
            new("Logging:LogLevel:Default", "Information"),
            new("Logging:LogLevel:Microsoft", "Warning"),
            new("Logging:LogLevel:Microsoft.Hosting.Lifetime", "Information"),
            // A refusal to start is reported once, as one line.
            new("Logging:LogLevel:Microsoft.Extensions.Hosting.Internal.Host", "Critical"),
            // Each failed probe would log a stack trace. The answer of /health/ready says what is down.
            new("Logging:LogLevel:Microsoft.Extensions.Diagnostics.HealthChecks", "Critical"),
            new("Logging:LogLevel:MassTransit", "Warning"),
        ];

    public static void AddTelemetry(this WebApplicationBuilder builder, string service)
    {
        builder
            .Logging.AddConfiguration(builder.Configuration.GetSection("Logging"))
            .Configure(options =>
                options.ActivityTrackingOptions = ActivityTrackingOptions.TraceId | ActivityTrackingOptions.SpanId
            )
            .AddJsonConsole(options =>
            {
                options.TimestampFormat = "O";
                options.UseUtcTimestamp = true;
                options.IncludeScopes = true;
            });
        var telemetry = builder
            .Services.AddOpenTelemetry()
            .ConfigureResource(resource => resource.AddService(service, serviceVersion: Versions.Product))
            .WithMetrics(metrics => metrics.AddMeter(Instruments.Name).AddPrometheusExporter());
        var traceEndpoint = builder.Configuration["OTEL_EXPORTER_OTLP_ENDPOINT"]
            ?? builder.Configuration["OTEL_EXPORTER_OTLP_TRACES_ENDPOINT"];
        if (!string.IsNullOrEmpty(traceEndpoint))
        {
            telemetry.WithTracing(tracing => tracing.AddSource(Instruments.Name).AddOtlpExporter());
        }
    }
}
