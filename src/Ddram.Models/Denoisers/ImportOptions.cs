using Ddram.Models.Families.Diffusers;
using Ddram.Sampling.Conventions;

namespace Ddram.Models;

/// <summary>How a model's file is turned into a graph.</summary>
/// <param name="Rewrites">
/// Whether to fold scales and biases and reorder resampling. Off, an EDM graph follows PyTorch's, as a baseline.
/// </param>
/// <param name="KeepsWeights">Off, the model is only checked and described, and cannot be run. A state dict's values are then not read.</param>
internal sealed record ImportOptions(
    Precision Precision = Precision.Float32,
    bool Rewrites = true,
    bool KeepsWeights = true
)
{
    /// <summary>What the job says of the network.</summary>
    public Convention Convention { get; init; } = new();

    /// <summary>An ONNX graph's inputs of these names are conditions, and so not its sample, time or class.</summary>
    public IReadOnlyList<string> ConditionNames { get; init; } = [];

    /// <summary>The one that the job names, if it does.</summary>
    public Scheduler? Scheduler { get; init; }

    /// <summary>
    /// Whether the file is a guide. The convention is then its network's, and applies only where the guide needs it.
    /// </summary>
    public bool IsGuide { get; init; }

    /// <summary>Whether the network has a guide, which gets those keys that the network's kind does not take.</summary>
    public bool HasGuide { get; init; }

    /// <summary>For a guide, the number of its network's classes, if that is known.</summary>
    public int? GuidedClasses { get; init; }

    /// <param name="precision">As a job has it.</param>
    public static ImportOptions Named(string? precision) =>
        new(precision is null ? Precision.Float32 : Enum.Parse<Precision>(precision, ignoreCase: true));

    /// <summary>Refuses each of the job's keys that this kind of model has no use for.</summary>
    /// <param name="kind">What the model is, as in "an EDM checkpoint".</param>
    public void AllowOnly(string kind, params string[] keys)
    {
        if (IsGuide)
        {
            return;
        }

        if (Convention.Given().Select(given => given.Key).FirstOrDefault(each => !keys.Contains(each.Name)) is { } key)
        {
            throw new InvalidDataException(
                $"it is {kind}, and '{key.Name}' is only for {key.Declaration.IsFor}. Remove '{key.Name}'."
            );
        }

        if (Scheduler is not null && !keys.Contains(ModelPart.Scheduler.Key))
        {
            throw new InvalidDataException(
                $"it is {kind}, and 'scheduler' is only for a diffusers model. Remove 'scheduler'."
            );
        }
    }
}
