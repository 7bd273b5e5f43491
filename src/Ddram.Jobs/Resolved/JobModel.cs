using System.Text.Json.Serialization;
using Ddram.Sampling;
using Ddram.Sampling.Conventions;

namespace Ddram.Jobs.Resolved;

/// <summary>
/// A model, as far as a job needs to know it without opening its files. It is part of the job's id, so whatever
/// release 0.1.0 did not have is null unless it is used.
/// </summary>
/// <param name="File">The network. One that has several files is stored as a zip of them.</param>
/// <param name="Shape">That of one stored sample, which is the image if there is a decoder.</param>
internal sealed record JobModel(StoredFile File, IReadOnlyList<int> Shape, NoiseRange NoiseRange)
{
    /// <summary>A short name that tells it from the job's other models. Null if there are none.</summary>
    public string? Label { get; init; }

    /// <summary>The decoder is <see cref="File"/> itself for a pipeline that brings its own.</summary>
    public ModelParts<StoredFile> Parts { get; init; } = new();

    public Convention Convention { get; init; } = new();

    /// <summary>
    /// Under <c>class: balanced</c>, the number of its classes. A seed's class is the seed modulo this.
    /// </summary>
    public int? BalancedClasses { get; init; }

    /// <summary>The inputs that the job's <c>conditions</c> feed. Null for a job without that key.</summary>
    public IReadOnlyList<string>? ConditionNames { get; init; }

    /// <summary>True for a latent model that has no decoder.</summary>
    public bool? HoldsLatents { get; init; }

    /// <summary>
    /// The first release that read its files as they are read here, unless 0.2.0 did. It is part of the chunks' names, so
    /// what an earlier release sampled from the same files is never reused.
    /// </summary>
    public Version? ReadSince { get; init; }

    /// <summary>Null for a job that was read from the store. <see cref="JobNotes"/> stores them.</summary>
    [JsonIgnore]
    public ModelNotes? Notes { get; init; }

    /// <summary>What the report calls it.</summary>
    [JsonIgnore]
    public string Name => Label ?? File.Name;

    [JsonIgnore]
    public IEnumerable<StoredFile> Files => Parts.All.Select(part => part.File).Prepend(File).Distinct();

    /// <summary>Equal for two models that a worker loads as the same graphs, at one precision.</summary>
    [JsonIgnore]
    public string Setup => Json.Hash(Decisive(usesGuide: true), Series.HashLength);

    [JsonIgnore]
    public bool MakesImages => Shape is [1 or 3, _, _] && HoldsLatents is null;

    [JsonIgnore]
    public int SampleSize => Shape.Aggregate(1, (size, length) => size * length);

    /// <summary>Null for a part that the model lacks.</summary>
    public StoredFile? FileOf(ModelPart part) => part == ModelPart.Network ? File : Parts[part];

    /// <summary>Its share of the hash that names chunks: all of it that decides the samples. A null counts for nothing.</summary>
    public OrderedDictionary<string, object?> Decisive(bool usesGuide)
    {
        var keys = new OrderedDictionary<string, object?> { [ModelPart.Network.Role] = File.Sha256 };
        foreach (var (part, file) in Parts.All.Where(each => usesGuide || each.Part != ModelPart.Guide))
        {
            keys[part.Key] = file.Sha256;
        }

        foreach (var (key, value) in Convention.Given())
        {
            keys[key.Name] = value;
        }

        keys["conditionNames"] = ConditionNames;
        keys["readSince"] = ReadSince;
        return keys;
    }
}
