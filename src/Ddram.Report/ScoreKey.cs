using Ddram.Jobs.Results;

namespace Ddram.Report;

/// <summary>
/// A score as the tables show it. The CSV, the report, the terminal and the web page all follow this list.
/// </summary>
/// <param name="Name">As in result.json.</param>
/// <param name="Std">The number after its ±, for a score that has one.</param>
internal sealed record ScoreKey(
    string Name,
    string Heading,
    Func<Scores, double?> Of,
    Func<Scores, double?>? Std = null
)
{
    public static ScoreKey Sfid { get; } = new("sfid", "sFID", s => s.Sfid, s => s.SfidStandardError);

    /// <summary>The scores that a job may ask for beside the distance.</summary>
    public static IReadOnlyList<ScoreKey> All { get; } =
    [
        Sfid,
        new("kid", "KID", s => s.Kid?.Mean, s => s.Kid?.Std),
        new("precision", "Precision", s => s.Precision),
        new("recall", "Recall", s => s.Recall),
        new("density", "Density", s => s.Density),
        new("coverage", "Coverage", s => s.Coverage),
        new("inceptionScore", "Inception Score", s => s.InceptionScore?.Mean, s => s.InceptionScore?.Std),
    ];

    /// <summary>The distance under this heading, its extrapolation, and each further score that some run has.</summary>
    public static IEnumerable<ScoreKey> Present(string distanceHeading, IReadOnlyList<Scores> runs)
    {
        ScoreKey[] keys =
        [
            new("frechet", distanceHeading, s => s.Frechet, s => s.StandardError),
            new("extrapolated", "Extrapolated", s => s.Extrapolated),
            .. All,
        ];
        return keys.Where(key => runs.Any(scores => key.Of(scores) is not null));
    }
}
