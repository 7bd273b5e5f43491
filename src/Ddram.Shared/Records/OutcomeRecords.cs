using System.Globalization;
using Ddram.Jobs;
using Ddram.Jobs.Resolved;
using Ddram.Jobs.Results;
using Ddram.Shared.Storage;

namespace Ddram.Shared.Records;

/// <summary>How each series of a job ended. A result stands for good, and a failure only for its round.</summary>
internal sealed class OutcomeRecords(IStore store, JobRecords jobs)
{
    public Task AddAsync(StoredJob job, Series series, Outcome outcome, CancellationToken cancellation)
    {
        var folder = outcome.Error is null ? Keys.Results(job.Id) : Keys.Failures(job.Id, job.Round);
        return store.CreateAsync(folder + series.Index, Json.Write(outcome), cancellation);
    }

    public async Task<bool> HasFailureAsync(StoredJob job, Series series, CancellationToken cancellation) =>
        await store.FindAsync(Keys.Failures(job.Id, job.Round) + series.Index, cancellation) is not null;

    public async Task<bool> HasResultAsync(StoredJob job, Series series, CancellationToken cancellation) =>
        await store.FindAsync(Keys.Results(job.Id) + series.Index, cancellation) is not null;

    /// <summary>
    /// The outcomes by series. A damaged one is deleted and left out, so that it is worked out again.
    /// </summary>
    /// <param name="known">The series whose outcomes the caller has, and need not be read.</param>
    public async Task<Dictionary<int, Outcome>> ReadAsync(
        StoredJob job,
        IReadOnlySet<int>? known,
        CancellationToken cancellation
    )
    {
        var outcomes = new Dictionary<int, Outcome>();

        // Results come second, so that one replaces a failure of the same series.
        foreach (var folder in new[] { Keys.Failures(job.Id, job.Round), Keys.Results(job.Id) })
        {
            await foreach (var entry in store.ListAsync(folder, cancellation))
            {
                var series = SeriesNamed(job.Layout, entry.Key[folder.Length..]);
                if (series is null || known?.Contains(series.Index) == true)
                {
                    continue;
                }

                if (await ReadUnlessDamagedAsync(entry, job.Layout.Job, series, cancellation) is { } outcome)
                {
                    outcomes[series.Index] = outcome;
                }
            }
        }

        return outcomes;
    }

    /// <summary>Has a series with a missing or damaged chunk made and scored again.</summary>
    public async Task RepairAsync(string id, Series series, CancellationToken cancellation)
    {
        // The job is made active first, so that a crash between two writes never leaves it done without this result.
        await ReactivateAsync(id, cancellation);
        await store.DeleteAsync(Keys.Results(id) + series.Index, cancellation);

        // A coordinator may have read the result meanwhile. A new version of the state has it read the store afresh.
        await ReactivateAsync(id, cancellation);
    }

    /// <summary>For a job that starts again at round 1, and must not meet what an earlier round 1 left.</summary>
    public async Task ForgetRoundsAsync(string id, CancellationToken cancellation)
    {
        await store.DeleteFolderAsync(Keys.AllFailures(id), cancellation);
        await store.DeleteFolderAsync(Keys.AllAttempts(id), cancellation);
    }

    private static Series? SeriesNamed(JobLayout layout, string name) =>
        int.TryParse(name, CultureInfo.InvariantCulture, out var index)
            ? layout.Series.ElementAtOrDefault(index)
            : null;

    private static bool IsSound(Outcome outcome, Job job, Series series)
    {
        if (outcome.Scores is null || outcome.MadeBy is null)
        {
            return false;
        }

        var isScored = outcome.Error is null && series.Run is not null;
        return outcome.Scores.Count == (isScored ? job.Metrics.Count : 0)
            && outcome.Scores.Zip(job.Metrics).All(each => each.First?[each.Second.Leading.Keys[0].Name] is not null);
    }

    private async Task<Outcome?> ReadUnlessDamagedAsync(
        StoreEntry entry,
        Job job,
        Series series,
        CancellationToken cancellation
    )
    {
        try
        {
            var record = await store.ReadRecordAsync<Outcome>(
                entry.Key,
                outcome => IsSound(outcome, job, series),
                cancellation
            );
            return record?.Value;
        }
        catch (DamagedRecordException)
        {
            await store.DeleteVersionAsync(entry.Key, entry.Version, cancellation);
            return null;
        }
    }

    private Task ReactivateAsync(string id, CancellationToken cancellation) =>
        jobs.ChangeStateAsync(
            id,
            state => state.Phase == JobPhase.Cancelled ? null : state.Reactivated(),
            cancellation
        );
}
