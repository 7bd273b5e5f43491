namespace Ddram.Sampling.Processes;

/// <summary>
/// A forward process: the noise level σ(t) and the scale c(t). It is stated through σ², which is smooth at t = 0.
/// </summary>
internal abstract class Process
{
    // As a share of the time at the step's start.
    protected const double ShortestStep = 1e-10;

    /// <summary>σ²(t).</summary>
    public abstract double Variance(double t);

    /// <summary>dσ²/dt.</summary>
    public abstract double VarianceRate(double t);

    public abstract double Time(double sigma);

    /// <summary>Whether c = 1/√(1 + σ²).</summary>
    public virtual bool PreservesVariance => false;

    /// <summary>Whether a step between these times is long enough for float64 to know its length.</summary>
    public virtual bool TellsApart(double t, double next) => next < t * (1 - ShortestStep);

    public double Sigma(double t) => Math.Sqrt(Variance(t));

    /// <summary>c(t), which for most processes is 1.</summary>
    public virtual double Scale(double t) => PreservesVariance ? 1 / Math.Sqrt(1 + Variance(t)) : 1;

    /// <summary>ċ/c.</summary>
    public virtual double ScaleRate(double t) => PreservesVariance ? -VarianceRate(t) / (2 * (1 + Variance(t))) : 0;
}
