using Ddram.Coordinator.Submission;
using Ddram.Jobs.Comparisons;
using Ddram.Jobs.Results;
using Ddram.Shared.Records;
using Ddram.Shared.Storage;

namespace Ddram.Coordinator.Results;

/// <summary>A job's result as the store has it, with its runs compared in pairs.</summary>
internal sealed class ResultReader(
    JobRecords jobs,
    OutcomeRecords outcomeRecords,
    Influences influences,
    JobControl control
)
{
    /// <exception cref="ChunkLostException">Wait for the job, and ask again.</exception>
    public async Task<JobResult> ReadAsync(StoredJob job, CancellationToken cancellation)
    {
        var layout = job.Layout;
        var outcomes = await outcomeRecords.ReadAsync(job, known: null, cancellation);
        var result = JobResult.Of(layout, outcomes);
        var notes = await jobs.NotesAsync(layout, cancellation);
        var runs = result.Runs.Zip(notes.Ignored, (run, keys) =>
            run with
            {
                Ignored = keys,
                Model = run.Model?.With(notes),
                Metrics = MetricResult.WithResizes(run.Metrics, notes),
            }
        );
        result = result with { Runs = [.. runs], GivenRanges = notes.Ranges };
        var comparer = new RunComparer(layout, (series, metric) =>
            influences.ReadAsync(layout, series, metric, cancellation)
        );
        try
        {
            return result with
            {
                Warnings =
                [
                    .. notes.Warnings,
                    .. result.Runs.SelectMany(run => run.Warnings).Distinct(),
                    .. Corrections.For(layout.Job),
                ],
                Comparisons = await comparer.CompareAsync(result),
            };
        }
        catch (SeriesDamagedException damage)
        {
            await control.RepairAsync(layout.Id, damage.Series, cancellation);
            throw new ChunkLostException();
        }
    }
}
