using System.Text.Json.Serialization;
using Ddram.Sampling;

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

    public StoredFile? Guide { get; init; }

    /// <summary>It is <see cref="File"/> itself for a pipeline that brings its own.</summary>
    public StoredFile? Decoder { get; init; }

    public string? Family { get; init; }

    public string? Predicts { get; init; }

    public string? Betas { get; init; }

    /// <summary>
    /// Under <c>class: balanced</c>, the number of its classes. A seed's class is the seed modulo this.
    /// </summary>
    public int? BalancedClasses { get; init; }

    /// <summary>True for a latent model that has no decoder.</summary>
    public bool? HoldsLatents { get; init; }

    [JsonIgnore]
    public IEnumerable<StoredFile> Files => new[] { File, Guide, Decoder }.OfType<StoredFile>().Distinct();

    /// <summary>Equal for two models that a worker loads as the same graphs, at one precision.</summary>
    [JsonIgnore]
    public string Setup => string.Join(' ', File.Sha256, Guide?.Sha256, Decoder?.Sha256, Family, Predicts, Betas);

    [JsonIgnore]
    public bool MakesImages => Shape is [1 or 3, _, _] && HoldsLatents is null;

    [JsonIgnore]
    public int SampleSize => Shape.Aggregate(1, (size, length) => size * length);
}
