using Ddram.Sampling.Processes;

namespace Ddram.Sampling.Steps;

/// <summary>
/// ω, Ω and H of one step, each taken from the step's start, and the exponential step that they make.
/// </summary>
internal sealed class StepIntegrals
{
    private readonly Antiderivative? _churn;
    private readonly double _startScale;
    private readonly double _startVariance;
    private readonly (double Y, double D) _startRemainder;

    public StepIntegrals(ReverseSde sde, double sigma, double nextSigma)
    {
        var process = sde.Process;
        Sde = sde;
        Sigma = sigma;
        Start = process.Time(sigma);
        End = process.Time(nextSigma);
        _startScale = process.Scale(Start);
        _startVariance = process.Variance(Start);
        _startRemainder = sde.Remainder(Start);

        var breaks = sde.Breaks(Start, End);
        if (sde.ChurnRate > 0)
        {
            _churn = new(
                t => sde.ChurnWithin(t) * process.Variance(t) * sde.Factor.Weight(process.Variance(t)),
                breaks
            );
        }

        Weight = new(Omega, breaks);
        Noise = new(t => Math.Pow(Gain(t), 2) * sde.Diffusion(t), breaks);
    }

    public ReverseSde Sde { get; }

    /// <summary>σ at the start.</summary>
    public double Sigma { get; }

    public double Start { get; }

    public double End { get; }

    /// <summary>Ω.</summary>
    public Antiderivative Weight { get; }

    /// <summary>H/c², with c at the start.</summary>
    public Antiderivative Noise { get; }

    /// <summary>ω.</summary>
    public double Omega(double t) => Gain(t) / ScaleRatio(t);

    /// <summary>c(t) over c at the start.</summary>
    public double ScaleRatio(double t) => Sde.Process.Scale(t) / _startScale;

    /// <summary>ω·c over c at the start. It is the integrating factor of y = x/c, as ω is that of x.</summary>
    public double Gain(double t)
    {
        if (!Sde.Factor.FollowsScale)
        {
            return ScaleRatio(t);
        }

        var smooth = (1 + Sde.Eta) / 2 * Sde.Factor.WeightIntegral(_startVariance, Sde.Process.Variance(t));
        var churn = _churn?.At(t) ?? 0;
        return Math.Exp(-smooth - churn);
    }

    /// <summary>
    /// The weights of y, d and z in y(t), from x(t) = [x + Ω(t)·f + √|H(t)|·z] / ω(t) with f at the start.
    /// </summary>
    public (double Y, double D, double Z) Advance(double t)
    {
        var weight = Weight.At(t);
        var gain = Gain(t);
        return (
            Y: (1 + (weight * _startRemainder.Y)) / gain,
            D: weight * _startRemainder.D / gain,
            Z: Math.Sqrt(Math.Abs(Noise.At(t))) / gain
        );
    }
}
