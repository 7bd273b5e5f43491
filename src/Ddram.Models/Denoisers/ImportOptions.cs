using Ddram.Models.Denoisers;

namespace Ddram.Models;

/// <summary>How a model's file is turned into a graph.</summary>
/// <param name="Rewrites">
/// Whether to fold scales and biases and reorder resampling. Off, an EDM graph follows PyTorch's, as a baseline.
/// </param>
/// <param name="KeepsWeights">Off, the model is only checked and described, and cannot be run.</param>
internal sealed record ImportOptions(
    Precision Precision = Precision.Float32,
    bool Rewrites = true,
    bool KeepsWeights = true
)
{
    public static IReadOnlyList<string> Families { get; } = ["dit", "sit", "repa"];

    public static IReadOnlyList<string> Predictions { get; } = ["noise", "v", "sample", "flow"];

    public static IReadOnlyList<string> BetaSchedules { get; } = [.. NoiseTables.Named.Keys];

    /// <summary>One of <see cref="Families"/>, for a transformer whose file does not say how it was trained.</summary>
    public string? Family { get; init; }

    /// <summary>One of <see cref="Predictions"/>, for a plain network.</summary>
    public string? Predicts { get; init; }

    /// <summary>One of <see cref="BetaSchedules"/>, for a plain network.</summary>
    public string? Betas { get; init; }

    /// <summary>
    /// Whether the file is a guide. The three settings above are then its network's, and apply only if it needs them.
    /// </summary>
    public bool IsGuide { get; init; }

    /// <param name="precision">As a job has it.</param>
    public static ImportOptions Named(string? precision) =>
        new(precision is null ? Precision.Float32 : Enum.Parse<Precision>(precision, ignoreCase: true));

    /// <summary>Refuses <see cref="Family"/> for a model that is not a transformer.</summary>
    /// <param name="kind">What the model is, as in "an EDM checkpoint".</param>
    public void RefuseFamily(string kind)
    {
        if (Family is not null && !IsGuide)
        {
            throw new InvalidDataException($"it is {kind}, and 'family' is only for DiT and SiT. Remove 'family'.");
        }
    }

    /// <summary>Refuses <see cref="Predicts"/> and <see cref="Betas"/> for a model that states them itself.</summary>
    public void RefusePrediction(string kind)
    {
        if ((Predicts ?? Betas) is not null && !IsGuide)
        {
            var key = Predicts is null ? "betas" : "predicts";
            throw new InvalidDataException(
                $"it is {kind}, and '{key}' is only for a plain network, which needs 'predicts'. Remove '{key}'."
            );
        }
    }
}
