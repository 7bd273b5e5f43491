using Ddram.Shared.Hosting;
using Ddram.Shared.Storage;
using Ddram.Worker.Lifetime;

namespace Ddram.Worker.Work;

/// <summary>
/// Counts, in the store, the attempts at an item that were begun and never came to an orderly end. Work that kills its
/// workers thereby ends its run, and does not go round for ever. A dead worker cannot report, so each attempt is
/// counted as it begins, and takes itself off again if it turns out to be no death.
/// </summary>
internal sealed class Attempts(IStore store, WorkSlots slots, Company company, HostSettings settings, TimeProvider time)
{
    public const int Limit = 4;

    // A death is counted against every item that was computing. After this many, each goes on alone, which shows
    // whose fault it was.
    private const int DeathsInCompany = 2;

    private const int HeartbeatsBetweenLooks = 10;
    private const int HeartbeatsUntilDead = 3 * HeartbeatsBetweenLooks;

    /// <exception cref="RunFailedException">The item has had all its attempts.</exception>
    /// <exception cref="AttemptFailedException">This one met an error, and has been counted.</exception>
    public async Task<T> RunCountedAsync<T>(Assignment assignment, Func<Task<T>> attempt)
    {
        var counter = new AttemptCounter(store, KeyOf(assignment));
        var id = $"{Guid.NewGuid():N}";
        using var seat = await BeginAsync(counter, id, assignment);

        T result;
        try
        {
            result = await WhileShowingLifeAsync(counter, id, attempt);
        }
        catch (DeviceFailedException)
        {
            // Earlier attempts must still count, or work that fits on no device would go round for ever.
            await counter.ChangeAsync(record => record.Without(id), CancellationToken.None);
            throw;
        }
        catch (Exception error) when (IsOrderly(error))
        {
            await counter.ClearAsync(CancellationToken.None);
            throw;
        }
        catch (Exception error)
        {
            await counter.ChangeAsync(
                record => record.WithFailed(id, slots.WorkerName, error.Message),
                assignment.Cancellation
            );
            throw new AttemptFailedException(error);
        }

        await counter.ClearAsync(CancellationToken.None);
        return result;
    }

    private static bool IsOrderly(Exception error) =>
        error is OperationCanceledException or RunFailedException or SeriesDamagedException or IOException;

    private static string KeyOf(Assignment assignment)
    {
        var item = assignment.Held.Item;
        var name = item.IsScoring ? "scoring" : $"{item.Index}";
        return Keys.Attempt(item.JobId, assignment.Job.Round, item.Series, name);
    }

    private static RunFailedException TooManyAttempts(Assignment assignment, AttemptRecord last)
    {
        const string Died = "The worker died, as it does when it runs out of memory.";
        var item = assignment.Held.Item;
        var work = item.IsScoring ? "Its scoring" : $"The chunk of seeds {assignment.Series.Chunks[item.Index].Seeds}";
        var remedy = item.IsScoring ? "Give workers more memory" : "Try a smaller batch or chunkSize";
        var cause = last.Error ?? $"{Died} {remedy}, and see that worker's log.";
        return new RunFailedException(
            $"{work} was begun {last.Count} times and never finished, last on the worker {last.Worker}. {cause}"
        );
    }

    /// <summary>What a running attempt does to the record, so that others do not take it for dead.</summary>
    private static AttemptRecord ShowLife(AttemptRecord record, string id)
    {
        if (record.Open is not [.., var latest])
        {
            return record;
        }

        // Attempts that overlap count as one.
        if (latest != id)
        {
            return record.Without(id);
        }

        return record.Count >= Limit ? record with { SignsOfLife = record.SignsOfLife + 1 } : record;
    }

    /// <summary>Counts the attempt once it may compute. Disposing of the result makes room for others.</summary>
    private async Task<IDisposable> BeginAsync(AttemptCounter counter, string id, Assignment assignment)
    {
        var cancellation = assignment.Cancellation;

        // The first try is blind, since nearly every item has only one attempt.
        Versioned<AttemptRecord>? stored = null;
        while (true)
        {
            var earlier = stored?.Value ?? AttemptCounter.None;
            var seat = await company.JoinAsync(alone: earlier.Count >= DeathsInCompany, cancellation);
            var isCounted = false;
            try
            {
                // A write whose answer was lost may have counted this attempt already.
                var next = earlier.Without(id).WithBegun(id, slots.WorkerName, settings.Heartbeat);
                isCounted = await counter.TryWriteAsync(next, stored?.Version, cancellation);
            }
            finally
            {
                if (!isCounted)
                {
                    seat.Dispose();
                }
            }

            if (isCounted)
            {
                return seat;
            }

            stored = await UntilBelowLimitAsync(counter, assignment);
        }
    }

    /// <summary>Gives counted attempts that are still running the time to say so.</summary>
    /// <exception cref="RunFailedException">None does.</exception>
    private async Task<Versioned<AttemptRecord>?> UntilBelowLimitAsync(AttemptCounter counter, Assignment assignment)
    {
        var stored = await counter.ReadAsync(assignment.Cancellation);
        var silentLooks = 0;
        while (stored?.Value is { Count: >= Limit } record)
        {
            if (record.Open.Count == 0 || silentLooks == HeartbeatsUntilDead)
            {
                throw TooManyAttempts(assignment, record);
            }

            var heartbeat = record.Heartbeat > settings.Heartbeat ? record.Heartbeat : settings.Heartbeat;
            await Task.Delay(heartbeat, time, assignment.Cancellation);
            var earlierVersion = stored.Version;
            stored = await counter.ReadAsync(assignment.Cancellation);
            silentLooks = stored?.Version == earlierVersion ? silentLooks + 1 : 0;
        }

        return stored;
    }

    private async Task<T> WhileShowingLifeAsync<T>(AttemptCounter counter, string id, Func<Task<T>> attempt)
    {
        using var ended = new CancellationTokenSource();
        var showing = ShowLifeAsync(counter, id, ended.Token);
        try
        {
            return await attempt();
        }
        finally
        {
            await ended.CancelAsync();
            await showing.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task ShowLifeAsync(AttemptCounter counter, string id, CancellationToken ended)
    {
        while (await UntilNextLookAsync(ended))
        {
            try
            {
                await counter.ChangeAsync(record => ShowLife(record, id), ended);
            }
            catch (IOException)
            {
                // The next look may succeed, and meanwhile the work is still worth doing.
            }
        }

        // The worker has been told to stop. If it is killed before it has finished, that is not this item's doing.
        await counter.ChangeAsync(record => record.Without(id), ended);
    }

    /// <returns>False if the worker begins to drain first.</returns>
    private async Task<bool> UntilNextLookAsync(CancellationToken ended)
    {
        await slots
            .DrainBegun.WaitAsync(HeartbeatsBetweenLooks * settings.Heartbeat, time, ended)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        ended.ThrowIfCancellationRequested();
        return !slots.DrainBegun.IsCompleted;
    }
}
