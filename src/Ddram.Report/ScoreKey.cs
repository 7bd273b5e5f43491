using Ddram.Shared.Jobs;

namespace Ddram.Report;

/// <summary>A score beside the distance.</summary>
/// <param name="Name">As in result.json.</param>
/// <param name="Std">Its spread over subsets, for a score that has one.</param>
internal sealed record ScoreKey(
    string Name,
    string Heading,
    Func<Scores, double?> Of,
    Func<Scores, double?>? Std = null
)
{
    public static IReadOnlyList<ScoreKey> All { get; } =
    [
        new("kid", "KID", s => s.Kid?.Mean, s => s.Kid?.Std),
        new("precision", "Precision", s => s.Precision),
        new("recall", "Recall", s => s.Recall),
        new("density", "Density", s => s.Density),
        new("coverage", "Coverage", s => s.Coverage),
        new("inceptionScore", "Inception Score", s => s.InceptionScore?.Mean, s => s.InceptionScore?.Std),
    ];
}
