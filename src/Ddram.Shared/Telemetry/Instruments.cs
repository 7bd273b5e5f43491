using System.Diagnostics;
using System.Diagnostics.Metrics;

namespace Ddram.Shared.Telemetry;

/// <summary>Ddram's meter and trace source. Every label takes its values from a fixed list, but for a capped number of active jobs.</summary>
internal static class Instruments
{
    public const string Name = "Ddram";

    private static readonly ActivitySource Source = new(Name, Versions.Product);

    public static Meter Meter { get; } = new(Name, Versions.Product);

    /// <summary>From 5 ms, for a store call, to an hour, for a large chunk on a CPU.</summary>
    public static Histogram<double> Seconds(string name, string description) =>
        Meter.CreateHistogram(
            name,
            "s",
            description,
            tags: null,
            new InstrumentAdvice<double>
            {
                HistogramBucketBoundaries =
                [
                    0.005,
                    0.02,
                    0.05,
                    0.1,
                    0.25,
                    0.5,
                    1,
                    2,
                    4,
                    8,
                    15,
                    30,
                    60,
                    120,
                    300,
                    900,
                    3600,
                ],
            }
        );

    /// <summary>Starts a span. Those of one job share the trace of its submission, whose context is kept in the job's state.</summary>
    public static Activity? Trace(
        string name,
        string? traceParent,
        string? jobId = null,
        int? series = null,
        int? chunk = null
    )
    {
        Activity.Current = null;
        return Source
            .StartActivity(name, ActivityKind.Internal, traceParent)
            ?.SetTag("ddram.job", jobId)
            .SetTag("ddram.series", series)
            .SetTag("ddram.chunk", chunk);
    }

    /// <summary>Starts a span inside the current one.</summary>
    public static Activity? Step(string name) => Source.StartActivity(name);
}
