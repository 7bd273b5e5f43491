using Ddram.Metrics.Pairs;

namespace Ddram.Jobs.Scoring;

/// <summary>A published way of scoring, which fixes both the scores and their settings.</summary>
internal enum Protocol
{
    /// <summary>Dhariwal and Nichol (2021): FID, sFID, Inception Score, precision and recall.</summary>
    Adm,
}

/// <summary>What each protocol decides. A null protocol has Ddram's own settings.</summary>
internal static class Protocols
{
    /// <summary>The scores that a job lists and those of its protocol, in the order of <see cref="Score.All"/>.</summary>
    public static List<Score> With(this Protocol? protocol, IEnumerable<Score> listed)
    {
        Score[] own = protocol == Protocol.Adm ? [Score.Frechet, Score.Sfid, Score.Prdc, Score.InceptionScore] : [];
        return [.. Score.All.Intersect(listed.Concat(own))];
    }

    public static BallRule Balls(this Protocol? protocol) => protocol == Protocol.Adm ? BallRule.Adm : BallRule.Usual;

    /// <summary>The rows in each split of the Inception Score. Null stands for ten splits.</summary>
    public static int? SplitRows(this Protocol? protocol) =>
        protocol == Protocol.Adm ? Metrics.InceptionScore.AdmSplitRows : null;
}
