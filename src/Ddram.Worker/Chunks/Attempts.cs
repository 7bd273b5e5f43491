using Ddram.Shared;
using Ddram.Shared.Storage;
using Ddram.Worker.Compute;
using Ddram.Worker.Lifetime;

namespace Ddram.Worker.Chunks;

/// <summary>
/// Counts, in the store, the attempts at a chunk that were begun and never came to an orderly end.
/// A chunk that kills its workers thereby ends its run, and does not go round for ever.
/// </summary>
internal sealed class Attempts(IStore store, WorkSlots slots)
{
    public const int Limit = 4;

    /// <param name="seeds">Names the chunk in the failure.</param>
    /// <exception cref="RunFailedException">The chunk has had all its attempts.</exception>
    public async Task<T> CountingAsync<T>(
        string key,
        string seeds,
        Func<Task<T>> attempt,
        CancellationToken cancellation
    )
    {
        await BeginAsync(key, seeds, cancellation);
        var crashed = false;
        try
        {
            return await attempt();
        }
        catch (Exception error) when (error is not (OperationCanceledException or RunFailedException or IOException))
        {
            crashed = true;
            if (await store.ReadJsonAsync<Record>(key, cancellation) is { } record)
            {
                await store.ReplaceAsync(
                    key,
                    Json.Write(record.Value with { Error = error.Message }),
                    record.Version,
                    cancellation
                );
            }

            throw;
        }
        finally
        {
            if (!crashed)
            {
                await store.DeleteAsync(key, CancellationToken.None);
            }
        }
    }

    private async Task BeginAsync(string key, string seeds, CancellationToken cancellation)
    {
        while (!await store.CreateAsync(key, Json.Write(new Record(1, slots.Name)), cancellation))
        {
            if (await store.ReadJsonAsync<Record>(key, cancellation) is not var (last, version))
            {
                continue;
            }

            if (last.Count >= Limit)
            {
                throw new RunFailedException(
                    $"The chunk of seeds {seeds} was begun {last.Count} times and never finished, last on the worker {last.Worker}. "
                        + (
                            last.Error
                            ?? "The worker died, as it does when it runs out of memory, or the chunk outlasted the broker's acknowledgement timeout. Try a smaller batch or chunkSize, and see that worker's log."
                        )
                );
            }

            if (
                await store.ReplaceAsync(key, Json.Write(new Record(last.Count + 1, slots.Name)), version, cancellation)
            )
            {
                return;
            }
        }
    }

    private sealed record Record(int Count, string Worker, string? Error = null);
}
