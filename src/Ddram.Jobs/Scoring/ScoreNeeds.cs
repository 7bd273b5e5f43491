namespace Ddram.Jobs.Scoring;

/// <summary>What a score takes beside the statistics of a run's features. Submission checks each.</summary>
[Flags]
internal enum ScoreNeeds
{
    None = 0,

    /// <summary>A reference, of which statistics will do.</summary>
    Reference = 1,

    /// <summary>Every row of the run and of the reference, all in memory at once.</summary>
    PairsOfRows = 2,

    /// <summary>The extractor's logits for each sample.</summary>
    Logits = 4,

    /// <summary>Inception's spatial features on both sides, or their statistics.</summary>
    Spatial = 8,

    /// <summary>Samples that are not sorted by class.</summary>
    MixedOrder = 16,
}

internal static class NeedsOfScores
{
    /// <summary>Whether any of these scores has this need.</summary>
    public static bool Need(this IEnumerable<Score> scores, ScoreNeeds need) =>
        scores.Any(score => score.Needs.HasFlag(need));
}
