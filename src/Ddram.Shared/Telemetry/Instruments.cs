using System.Diagnostics;
using System.Diagnostics.Metrics;
using Ddram.Jobs;
using Ddram.Shared.Messaging;

namespace Ddram.Shared.Telemetry;

/// <summary>
/// Ddram's meter and trace source. Every label takes its values from a fixed list, but for a capped number of jobs.
/// </summary>
internal static class Instruments
{
    public const string Name = "Ddram";

    private static readonly ActivitySource Source = new(Name, Versions.Product);

    // From 5 ms, for a call of the store, to an hour, for a large chunk on a CPU.
    private static readonly InstrumentAdvice<double> SecondsBuckets = new()
    {
        HistogramBucketBoundaries = [0.005, 0.02, 0.05, 0.1, 0.25, 0.5, 1, 2, 4, 8, 15, 30, 60, 120, 300, 900, 3600],
    };

    public static Meter Meter { get; } = new(Name, Versions.Product);

    public static Histogram<double> Seconds(string name, string description) =>
        Meter.CreateHistogram(name, "s", description, tags: null, SecondsBuckets);

    /// <summary>Starts a span outside the current one.</summary>
    /// <param name="traceParent">
    /// That of the job's submission, which its state keeps, so that a job is one trace.
    /// </param>
    public static Activity? Trace(string name, string? traceParent, WorkItem? item = null)
    {
        Activity.Current = null;
        var span = Source.StartActivity(name, ActivityKind.Internal, traceParent);
        span?.SetTag("ddram.job", item?.JobId);
        span?.SetTag("ddram.series", item?.Series);
        span?.SetTag("ddram.chunk", item is { IsScoring: false } ? item.Index : null);
        return span;
    }

    /// <summary>Starts a span inside the current one.</summary>
    public static Activity? Step(string name) => Source.StartActivity(name);
}
