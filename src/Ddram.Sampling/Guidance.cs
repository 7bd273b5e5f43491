namespace Ddram.Sampling;

/// <summary>
/// Replaces the model's answer D by G + scale·(D − G). G is the answer of a second network, or of the model's null
/// class.
/// </summary>
public sealed record Guidance
{
    /// <summary>1, the default, is the model alone.</summary>
    public double Scale { get; init; } = 1;

    /// <summary>The lowest σ at which a call is guided. Default 0.</summary>
    public double Min { get; init; }

    /// <summary>The highest σ at which a call is guided. Default: no bound.</summary>
    public double? Max { get; init; }

    /// <summary>How many of the first channels are guided. Default: all.</summary>
    public int? Channels { get; init; }

    internal LevelWindow Window => new(Min, Max);
}
