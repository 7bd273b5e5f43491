using Ddram.Coordinator.Dispatch;

namespace Ddram.Coordinator.Status;

/// <summary>A job's work, in denoiser calls, since runs differ in the calls that a sample takes. Chunks in flight count in part.</summary>
/// <param name="CallsLeft">It leaves out the runs that have failed.</param>
internal readonly record struct Progress(double CallsDone, double CallsLeft)
{
    public static Progress Of(JobTracker tracker, InFlightChunks flights)
    {
        var layout = tracker.Layout;
        var partial = flights
            .Progress.Where(flight => flight.Chunk.JobId == layout.Id && tracker.Wants(flight.Chunk))
            .Sum(flight =>
                flight.Share
                * layout.Series[flight.Chunk.Series].Calls
                * layout.Series[flight.Chunk.Series].Chunks[flight.Chunk.Index].Seeds.Count
            );
        return new Progress(
            layout.Series.Sum(series => (double)series.Calls * tracker.StoredSamples(series)) + partial,
            Math.Max(
                0,
                tracker.Open.Sum(series => (double)series.Calls * (series.Count - tracker.StoredSamples(series)))
                    - partial
            )
        );
    }
}
