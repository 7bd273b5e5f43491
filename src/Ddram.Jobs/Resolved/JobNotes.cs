using System.Text.Json;
using Ddram.Formats.Images;
using Ddram.Sampling;
using Ddram.Sampling.Keys;

namespace Ddram.Jobs.Resolved;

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

    /// <summary>By each model's <see cref="JobModel.Name"/>. Release 0.2.0 kept none.</summary>
    public Dictionary<string, ModelNotes?>? Models { get; init; }

    /// <summary>Release 0.2.0 kept none.</summary>
    public GivenRanges? Ranges { get; init; }

    /// <summary>What a resolved sampler shows by itself: its unused keys that are not at their defaults.</summary>
    public static IReadOnlyList<string> Evident(SamplerOptions sampler)
    {
        var model = new NoiseRange();
        var given = SamplerKeys
            .All.SelectMany(key => SamplerKeys.ColumnsOf(key).Append(key))
            .Where(key => !KeyUse.IsAtDefault(key, sampler, model));
        return KeyUse.Ignored(sampler, [.. given.Select(key => key.Name)]);
    }

    public static JobNotes Of(Job job) =>
        new([.. job.Runs.Select(run => run.Ignored)], job.Warnings)
        {
            Resizes = [.. job.Metrics.Select(metric => metric.NamedResize)],
            Ranges = job.GivenRanges,
            Models = job
                .Runs.Select(job.ModelOf)
                .OfType<JobModel>()
                .DistinctBy(model => model.Name)
                .ToDictionary(model => model.Name, model => model.Notes),
        };
}

/// <summary>What submission settled about a model, beyond what the job says.</summary>
/// <param name="Weights">The entry or subfolder that is sampled. Null where the file has no such names.</param>
/// <param name="Assumed">Each fact that neither the file nor the job gave, by its key, with the value taken.</param>
internal sealed record ModelNotes(string? Weights, OrderedDictionary<string, JsonElement> Assumed);
