using Ddram.Coordinator.Dispatch;

namespace Ddram.Coordinator.Status;

/// <summary>A job's work, in denoiser calls, since runs differ in the calls that a sample takes. Chunks in flight count in part.</summary>
/// <param name="CallsLeft">It leaves out the runs that have failed.</param>
internal readonly record struct Progress(double CallsDone, double CallsLeft)
{
    public static Progress Of(Ledger ledger, Flights flights)
    {
        var layout = ledger.Layout;
        var partial = flights
            .Progress.Where(flight => flight.Chunk.JobId == layout.Id && ledger.Wants(flight.Chunk))
            .Sum(flight =>
                flight.Share
                * layout.Series[flight.Chunk.Series].Calls
                * layout.Series[flight.Chunk.Series].Chunks[flight.Chunk.Index].Seeds.Count
            );
        return new Progress(
            layout.Series.Sum(series => (double)series.Calls * ledger.StoredSamples(series)) + partial,
            Math.Max(
                0,
                ledger.Open.Sum(series => (double)series.Calls * (series.Count - ledger.StoredSamples(series)))
                    - partial
            )
        );
    }
}
