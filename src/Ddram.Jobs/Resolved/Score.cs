using Ddram.Metrics.Pairs;

namespace Ddram.Jobs.Resolved;

internal enum Score
{
    Frechet,
    Kid,
    Prdc,
    InceptionScore,

    /// <summary>The Fréchet distance of Inception's spatial features.</summary>
    Sfid,
}

/// <summary>A published way of scoring, which fixes both the scores and their settings.</summary>
internal enum Protocol
{
    /// <summary>Dhariwal and Nichol (2021): FID, sFID, Inception Score, precision and recall.</summary>
    Adm,
}

/// <summary>What each protocol decides. A null protocol has Ddram's own settings.</summary>
internal static class Protocols
{
    public static bool Includes(this Protocol? protocol, Score score) =>
        protocol == Protocol.Adm && score is Score.Frechet or Score.Sfid or Score.Prdc or Score.InceptionScore;

    public static BallRule Balls(this Protocol? protocol) => protocol == Protocol.Adm ? BallRule.Adm : BallRule.Usual;

    /// <summary>The rows in each split of the Inception Score. Null stands for ten splits.</summary>
    public static int? SplitRows(this Protocol? protocol) =>
        protocol == Protocol.Adm ? Metrics.InceptionScore.AdmSplitRows : null;
}
