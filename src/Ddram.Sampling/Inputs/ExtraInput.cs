namespace Ddram.Sampling.Inputs;

/// <summary>An input that a denoiser takes besides y and σ. It has one row for each sample.</summary>
/// <param name="Name">As the model's user knows it.</param>
/// <param name="Shape">That of one row, with null for a length that the model leaves free.</param>
internal sealed record ExtraInput(string Name, IReadOnlyList<int?> Shape, ElementType Type)
{
    /// <summary>Its name in the denoiser's graph.</summary>
    public string GraphName { get; init; } = Name;

    /// <summary>Whether it takes the class, as a one-hot row.</summary>
    public bool IsClass { get; init; }

    /// <summary>Whether the model was trained to read a row of zeros as "any".</summary>
    public bool TakesZerosAsNone { get; init; }

    /// <summary>Whether another model's input is for the same rows.</summary>
    public bool Matches(ExtraInput other) => (Name, IsClass) == (other.Name, other.IsClass);

    /// <summary>Its type and shape, for a message.</summary>
    public override string ToString()
    {
        var lengths = Shape.Select(length => length is null ? "any" : $"{length}").Prepend("N");
        return $"{Type.ToString().ToLowerInvariant()} of shape ({string.Join(", ", lengths)})";
    }
}
