namespace Ddram.Sampling;

/// <summary>Extra noise inside a window of levels, as in Karras et al. (2022).</summary>
public sealed record Churn
{
    /// <summary>How much noise the whole run adds (S_churn). At least 0; default 0.</summary>
    public double Amount { get; init; }

    /// <summary>The window's lowest σ. Default 0.</summary>
    public double Min { get; init; }

    /// <summary>The window's highest σ. Default: no bound.</summary>
    public double? Max { get; init; }

    /// <summary>A factor on the added noise (S_noise). Default 1.</summary>
    public double Noise { get; init; } = 1;

    internal LevelWindow Window => new(Min, Max);
}
