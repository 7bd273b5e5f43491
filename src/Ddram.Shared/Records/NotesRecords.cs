using System.Text.Json;
using Ddram.Jobs;
using Ddram.Jobs.Resolved;
using Ddram.Shared.Storage;

namespace Ddram.Shared.Records;

/// <summary>Each job's <see cref="JobNotes"/> in the store.</summary>
internal static class NotesRecords
{
    public static async Task WriteAsync(IStore store, JobLayout layout, CancellationToken cancellation)
    {
        var key = Keys.Notes(layout.Id);
        var content = Json.Write(JobNotes.Of(layout.Job));
        var stored = await store.ReadAsync(key, cancellation);

        // If either write loses a race, the winner is another submission of this job, whose record is as good.
        if (stored is null)
        {
            await store.CreateAsync(key, content, cancellation);
        }
        else if (!stored.Value.AsSpan().SequenceEqual(content))
        {
            await store.ReplaceAsync(key, content, stored.Version, cancellation);
        }
    }

    /// <summary>
    /// Release 0.1.0 wrote no such record. Without a sound one, this gives the keys that are evident.
    /// </summary>
    public static async Task<JobNotes> ReadAsync(IStore store, JobLayout layout, CancellationToken cancellation)
    {
        var stored = await store.ReadAsync(Keys.Notes(layout.Id), cancellation);
        var record = stored is null ? null : Parse(stored.Value);
        return record?.Ignored.Count == layout.Job.Runs.Count ? record : JobNotes.Of(layout.Job);
    }

    private static JobNotes? Parse(byte[] content)
    {
        try
        {
            var record = Json.Read<JobNotes>(content);
            return
                record
                    is { FormatVersion: <= Versions.Records, Ignored: not null, Warnings: not null, Resizes: not null }
                ? record
                : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }
}
