using System.Text.Json.Serialization;

namespace Ddram.Sampling;

/// <summary>What a sampler needs to know about a model: above all, the noise levels that it accepts.</summary>
public sealed record NoiseRange
{
    /// <summary>The lowest σ, if the model states one.</summary>
    public double? Min { get; init; }

    /// <summary>The highest σ, if the model states one.</summary>
    public double? Max { get; init; }

    /// <summary>
    /// Whether the model was trained on iDDPM's thousand levels alone. Each level then moves to the nearest of them.
    /// </summary>
    public bool IsIddpm { get; init; }

    /// <summary>The σ of each timestep t = 0 … T − 1, for a model that was trained on timesteps.</summary>
    [JsonInclude]
    internal IReadOnlyList<double>? Table
    {
        get;
        init => field = NumberList.CopyOf(value);
    }

    /// <summary>The settings of the scheduler that came with the model, if one did.</summary>
    [JsonInclude]
    internal SchedulerDefaults? Scheduler { get; init; }

    /// <summary>
    /// True if the model also predicts a variance. It is null otherwise, which keeps it out of job ids.
    /// </summary>
    [JsonInclude]
    internal bool? LearnsVariance { get; init; }

    /// <summary>
    /// True for a mean flow, whose answer also depends on where the step ends. It is null otherwise, which keeps it out
    /// of job ids.
    /// </summary>
    [JsonInclude]
    internal bool? IsMeanFlow { get; init; }
}
