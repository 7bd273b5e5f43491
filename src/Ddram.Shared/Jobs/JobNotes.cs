using System.Text.Json;
using Ddram.Formats.Images;
using Ddram.Sampling;
using Ddram.Sampling.Keys;
using Ddram.Shared.Storage;

namespace Ddram.Shared.Jobs;

/// <summary>What a submission has to tell the job's user.</summary>
/// <remarks>
/// The resolved job cannot hold this. A key that is given at its default resolves to the same job as one that is left
/// out, and both must have the same id. Nor may a new warning change an id. So the notes are stored beside the job,
/// and the latest submission's stand.
/// </remarks>
/// <param name="Ignored">For each run, the keys that the job's file gave and the run does not use.</param>
/// <param name="Warnings">Whole sentences, on what may make the samples or scores wrong.</param>
internal sealed record JobNotes(IReadOnlyList<IReadOnlyList<string>> Ignored, IReadOnlyList<string> Warnings)
{
    public int FormatVersion { get; init; } = Versions.Records;

    /// <summary>Each metric's <see cref="Metric.NamedResize"/>.</summary>
    public IReadOnlyList<Resize?> Resizes { get; init; } = [];

    /// <summary>What a resolved sampler shows by itself: its unused keys that are not at their defaults.</summary>
    public static IReadOnlyList<string> Evident(SamplerOptions sampler)
    {
        var model = new NoiseRange();
        var given = SamplerKeys
            .All.SelectMany(key => SamplerKeys.ColumnsOf(key).Append(key))
            .Where(key => !KeyUse.IsAtDefault(key, sampler, model));
        return KeyUse.Ignored(sampler, [.. given.Select(key => key.Name)]);
    }

    public static async Task WriteAsync(IStore store, JobLayout layout, CancellationToken cancellation)
    {
        var key = Keys.Notes(layout.Id);
        var content = Json.Write(Of(layout.Job));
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
        return record?.Ignored.Count == layout.Job.Runs.Count ? record : Of(layout.Job);
    }

    private static JobNotes Of(Job job) =>
        new([.. job.Runs.Select(run => run.Ignored)], job.Warnings)
        {
            Resizes = [.. job.Metrics.Select(metric => metric.NamedResize)],
        };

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
