using Ddram.Jobs;
using Ddram.Shared.Storage;
using Ddram.Worker.Lifetime;

namespace Ddram.Worker.Work;

/// <summary>
/// Counts, in the store, the attempts at an item that were begun and never came to an orderly end.
/// Work that kills its workers thereby ends its run, and does not go round for ever.
/// </summary>
internal sealed class Attempts(IStore store, WorkSlots slots)
{
    public const int Limit = 4;

    /// <exception cref="RunFailedException">The item has had all its attempts.</exception>
    /// <param name="attempt">Gives null if it does not count, since its device was at fault.</param>
    public async Task<T> RunCountedAsync<T>(Assignment assignment, Func<Task<T>> attempt)
    {
        var key = KeyOf(assignment);
        var record = await BeginAsync(key, assignment);
        var keepsRecord = false;
        try
        {
            var result = await attempt();

            // Earlier attempts must still count, or work that fits on no device would go round for ever.
            keepsRecord = result is null && record.Count > 1;
            if (keepsRecord)
            {
                var earlier = record with { Count = record.Count - 1 };
                await store.OverwriteAsync(key, Json.Write(earlier), assignment.Cancellation);
            }

            return result;
        }
        catch (Exception error) when (!IsOrderly(error))
        {
            keepsRecord = true;
            await store.OverwriteAsync(key, Json.Write(record with { Error = error.Message }), assignment.Cancellation);
            throw;
        }
        finally
        {
            if (!keepsRecord)
            {
                await store.DeleteAsync(key, CancellationToken.None);
            }
        }
    }

    private static bool IsOrderly(Exception error) =>
        error is OperationCanceledException or RunFailedException or SeriesDamagedException or IOException;

    private static string KeyOf(Assignment assignment)
    {
        var item = assignment.Held.Item;
        var name = item.IsScoring ? "scoring" : $"{item.Index}";
        return Keys.Attempt(item.JobId, assignment.Job.Round, item.Series, name);
    }

    private static RunFailedException TooManyAttempts(Assignment assignment, Record last)
    {
        const string Died =
            "The worker died, as it does when it runs out of memory, "
            + "or the work outlasted the broker's acknowledgement timeout.";

        var item = assignment.Held.Item;
        var work = item.IsScoring ? "Its scoring" : $"The chunk of seeds {assignment.Series.Chunks[item.Index].Seeds}";
        var remedy = item.IsScoring ? "Give workers more memory" : "Try a smaller batch or chunkSize";
        var cause = last.Error ?? $"{Died} {remedy}, and see that worker's log.";
        return new RunFailedException(
            $"{work} was begun {last.Count} times and never finished, last on the worker {last.Worker}. {cause}"
        );
    }

    private async Task<Record> BeginAsync(string key, Assignment assignment)
    {
        // The first try is blind, since nearly every item has only one attempt.
        var next = new Record(1, slots.WorkerName);
        string? version = null;
        while (!await store.TryWriteAsync(key, Json.Write(next), version, assignment.Cancellation))
        {
            var last = await ReadAsync(key, assignment.Cancellation);
            if (last?.Value.Count >= Limit)
            {
                throw TooManyAttempts(assignment, last.Value);
            }

            next = next with { Count = (last?.Value.Count ?? 0) + 1 };
            version = last?.Version;
        }

        return next;
    }

    private async Task<Versioned<Record>?> ReadAsync(string key, CancellationToken cancellation)
    {
        try
        {
            return await store.ReadRecordAsync<Record>(key, record => record.Count >= 1, cancellation);
        }
        catch (DamagedRecordException)
        {
            // The count starts again, which at worst costs a few more attempts.
            await store.DeleteAsync(key, cancellation);
            return null;
        }
    }

    private sealed record Record(int Count, string Worker, string? Error = null);
}
