using System.Text.Json;
using Ddram.Sampling;
using Ddram.Sampling.Keys;
using Ddram.Shared.Storage;

namespace Ddram.Shared.Jobs;

/// <summary>
/// For each run of a job, the keys that the job's file gave and the run does not use.
/// </summary>
/// <remarks>
/// The resolved job cannot hold this. A key that is given at its default resolves to the same job as one that is left
/// out, and both must have the same id. So it is stored beside the job, and the latest submission's stands.
/// </remarks>
internal sealed record IgnoredKeys(IReadOnlyList<IReadOnlyList<string>> Runs)
{
    public int FormatVersion { get; init; } = Versions.Records;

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
        var key = Keys.Ignored(layout.Id);
        var content = Json.Write(new IgnoredKeys([.. layout.Job.Runs.Select(run => run.Ignored)]));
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

    /// <summary>Release 0.1.0 wrote no such record. Without a sound one, this gives the keys that are evident.</summary>
    public static async Task<IgnoredKeys> ReadAsync(IStore store, JobLayout layout, CancellationToken cancellation)
    {
        var stored = await store.ReadAsync(Keys.Ignored(layout.Id), cancellation);
        var record = stored is null ? null : Parse(stored.Value);
        var runs = layout.Job.Runs;
        return record?.Runs?.Count == runs.Count ? record : new IgnoredKeys([.. runs.Select(run => run.Ignored)]);
    }

    private static IgnoredKeys? Parse(byte[] content)
    {
        try
        {
            var record = Json.Read<IgnoredKeys>(content);
            return record.FormatVersion <= Versions.Records ? record : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }
}
