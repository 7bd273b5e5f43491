using System.Text.Json.Serialization;
using Ddram.Sampling;

namespace Ddram.Shared.Jobs;

/// <summary>A model, as far as a job needs to know it without opening its file.</summary>
/// <param name="Shape">That of one sample.</param>
internal sealed record JobModel(StoredFile File, IReadOnlyList<int> Shape, NoiseRange NoiseRange)
{
    [JsonIgnore]
    public IEnumerable<StoredFile> Files => [File];

    [JsonIgnore]
    public bool MakesImages => Shape is [1 or 3, _, _];

    [JsonIgnore]
    public int SampleSize => Shape.Aggregate(1, (size, length) => size * length);
}
