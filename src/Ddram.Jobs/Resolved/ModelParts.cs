using Ddram.Sampling.Conventions;

namespace Ddram.Jobs.Resolved;

/// <summary>The parts that a model has besides its network. Two are equal if all their parts are.</summary>
/// <typeparam name="T">What stands for a part's file: its name in the job, or its hash.</typeparam>
internal sealed record ModelParts<T>
    where T : class
{
    private Dictionary<ModelPart, T> Files { get; init; } = [];

    /// <summary>In the order of <see cref="ModelPart.Further"/>.</summary>
    public IEnumerable<(ModelPart Part, T File)> All =>
        ModelPart.Further.Where(Files.ContainsKey).Select(part => (part, Files[part]));

    public T? this[ModelPart part] => Files.GetValueOrDefault(part);

    /// <param name="file">Null leaves the part as it is.</param>
    public ModelParts<T> With(ModelPart part, T? file) =>
        file is null ? this : new() { Files = new(Files) { [part] = file } };

    public bool Equals(ModelParts<T>? other) => other is not null && All.SequenceEqual(other.All);

    public override int GetHashCode() => All.Aggregate(0, HashCode.Combine);
}
