using System.Text.Json;
using System.Text.Json.Serialization;
using Ddram.Jobs.Resolved;
using Ddram.Sampling.Conventions;

namespace Ddram.Jobs.Results;

/// <summary>
/// A run's model in result.json, under the keys of <c>model</c> in a job file. One that is not given is null.
/// </summary>
/// <param name="Label">What the report calls it. No two models of a job share one.</param>
internal sealed record ModelResult(string Label, StoredFile Network)
{
    public ModelParts<StoredFile> Parts { get; init; } = new();

    public Convention Convention { get; init; } = new();

    /// <summary>See <see cref="ModelNotes.Assumed"/>. Null for a job whose release did not record it.</summary>
    public OrderedDictionary<string, JsonElement>? Assumed { get; init; }

    /// <summary>Each file under its key, the network first. A pipeline's own decoder is part of its network.</summary>
    [JsonIgnore]
    public IEnumerable<(string Key, StoredFile File)> Files =>
        Parts
            .All.Where(each => each != (ModelPart.Decoder, Network))
            .Select(each => (each.Part.Key, each.File))
            .Prepend((ModelPart.Network.Key, Network));

    public static ModelResult Of(JobModel model) =>
        new(model.Name, model.File) { Parts = model.Parts, Convention = model.Convention };

    /// <summary>With the weights that were sampled and the facts that were assumed.</summary>
    public ModelResult With(JobNotes notes) =>
        notes.Models?.GetValueOrDefault(Label) is { } own
            ? this with
            {
                Convention = Convention with { Weights = own.Weights },
                Assumed = own.Assumed,
            }
            : this;
}
