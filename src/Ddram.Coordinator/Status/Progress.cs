using Ddram.Coordinator.Dispatch;

namespace Ddram.Coordinator.Status;

/// <summary>
/// A job's work in denoiser calls, since runs differ in the calls that a sample takes. Chunks in flight count in part.
/// </summary>
/// <param name="CallsLeft">It leaves out the runs that have failed.</param>
internal readonly record struct Progress(double CallsDone, double CallsLeft)
{
    /// <summary>From 0 to 1.</summary>
    public double ShareDone => CallsLeft == 0 ? 1 : CallsDone / (CallsDone + CallsLeft);

    public static Progress Of(JobTracker tracker, InFlightWork inFlight)
    {
        var stored = tracker.Layout.Series.Sum(series => (double)series.Calls * tracker.StoredSamples(series));
        var missing = tracker.OpenSeries.Sum(series =>
            (double)series.Calls * (series.Count - tracker.StoredSamples(series))
        );
        var underWay = CallsUnderWay(tracker, inFlight);
        return new Progress(stored + underWay, Math.Max(0, missing - underWay));
    }

    private static double CallsUnderWay(JobTracker tracker, InFlightWork inFlight)
    {
        var calls = 0.0;
        foreach (var (item, share) in inFlight.Progress)
        {
            if (item.JobId == tracker.Job.Id && !item.IsScoring && tracker.Wants(item))
            {
                var series = tracker.Layout.Series[item.Series];
                calls += share * series.Calls * series.Chunks[item.Index].Seeds.Count;
            }
        }

        return calls;
    }
}
