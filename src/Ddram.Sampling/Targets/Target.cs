namespace Ddram.Sampling.Targets;

/// <summary>A law whose denoiser and moments are known exactly.</summary>
internal abstract class Target
{
    public abstract int Dimension { get; }

    public abstract double[] Mean();

    /// <summary>The covariance, row by row.</summary>
    public abstract double[] Covariance();

    /// <summary>
    /// One coordinate's law as a mixture of normals, whose weights need not sum to 1. A density is cut into many point
    /// masses.
    /// </summary>
    public abstract IEnumerable<(double Weight, double Mean, double Std)> Marginal(int coordinate);
}
