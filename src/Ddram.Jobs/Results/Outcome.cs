namespace Ddram.Jobs.Results;

/// <summary>How a series ended: with its scores, or with the cause of its failure.</summary>
internal sealed record Outcome
{
    public int FormatVersion { get; init; } = Versions.Records;

    public string? Error { get; init; }

    /// <summary>Whether the error lies in one of the user's files.</summary>
    public bool IsBadInput { get; init; }

    /// <summary>In the order of the job's metrics.</summary>
    public IReadOnlyList<Scores> Scores { get; init; } = [];

    /// <summary>Each distinct way in which its chunks were made.</summary>
    public IReadOnlyList<Provenance> MadeBy { get; init; } = [];

    /// <summary>The time that devices spent on its samples, summed over chunks.</summary>
    public double SamplingSeconds { get; init; }

    /// <summary>The same for its features.</summary>
    public double FeatureSeconds { get; init; }

    /// <summary>Whole sentences on what a worker noticed about the model, or null.</summary>
    public string? Warning { get; init; }
}

/// <summary>What it takes to get the same bytes again.</summary>
internal sealed record Provenance(string Device, int Batch, string Ddram, string OnnxRuntime);
