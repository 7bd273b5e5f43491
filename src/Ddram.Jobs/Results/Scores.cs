using System.Text.Json.Serialization;

namespace Ddram.Jobs.Results;

/// <summary>A run's scores under one metric. Those that the job did not ask for are left out of the JSON.</summary>
internal record Scores
{
    private const JsonIgnoreCondition UnlessAskedFor = JsonIgnoreCondition.WhenWritingNull;

    public double Frechet { get; init; }

    /// <summary>
    /// How much the distance would move with other samples and the same reference. Null where that cannot be known,
    /// and then <see cref="Note"/> says why.
    /// </summary>
    public double? StandardError { get; init; }

    /// <summary>The distance at infinitely many samples. Null where there are too few to tell.</summary>
    public double? Extrapolated { get; init; }

    /// <summary>
    /// The distance that runs are compared by. The raw one would flatter a run with less varied samples, since its bias
    /// is smaller for those.
    /// </summary>
    [JsonIgnore]
    public double Estimate => Extrapolated ?? Frechet;

    /// <summary>Why the error bar or the extrapolation is missing.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Note { get; init; }

    /// <summary>The Fréchet distance of Inception's spatial features.</summary>
    [JsonIgnore(Condition = UnlessAskedFor)]
    public double? Sfid { get; init; }

    /// <summary>As <see cref="StandardError"/>, for <see cref="Sfid"/>.</summary>
    [JsonIgnore(Condition = UnlessAskedFor)]
    public double? SfidStandardError { get; init; }

    /// <summary>As <see cref="Extrapolated"/>, for <see cref="Sfid"/>.</summary>
    [JsonIgnore(Condition = UnlessAskedFor)]
    public double? SfidExtrapolated { get; init; }

    /// <summary>The Kernel Inception Distance, over random subsets.</summary>
    [JsonIgnore(Condition = UnlessAskedFor)]
    public Spread? Kid { get; init; }

    [JsonIgnore(Condition = UnlessAskedFor)]
    public double? Precision { get; init; }

    [JsonIgnore(Condition = UnlessAskedFor)]
    public double? Recall { get; init; }

    [JsonIgnore(Condition = UnlessAskedFor)]
    public double? Density { get; init; }

    [JsonIgnore(Condition = UnlessAskedFor)]
    public double? Coverage { get; init; }

    /// <summary>Over splits of the samples.</summary>
    [JsonIgnore(Condition = UnlessAskedFor)]
    public Spread? InceptionScore { get; init; }
}

/// <summary>A score's mean and standard deviation over subsets or splits.</summary>
internal sealed record Spread(double Mean, double Std);
