using Ddram.Sampling.Processes;

namespace Ddram.Sampling.Steps;

/// <summary>ω, Ω and H of one step, each taken from the step's start, and the exponential step that they make.</summary>
internal sealed class StepIntegrals
{
    private readonly Antiderivative? _churn;
    private readonly double _startScale,
        _startVariance;
    private readonly (double Y, double D) _startRemainder;

    public StepIntegrals(ReverseSde sde, double sigma, double nextSigma)
    {
        var process = sde.Process;
        (Sde, Sigma, Start, End) = (sde, sigma, process.Time(sigma), process.Time(nextSigma));
        (_startScale, _startVariance, _startRemainder) = (
            process.Scale(Start),
            process.Variance(Start),
            sde.Remainder(Start)
        );
        var breaks = sde.Breaks(Start, End);
        if (sde.ChurnRate > 0)
        {
            _churn = new(
                t => sde.ChurnWithin(t) * process.Variance(t) * sde.Factor.Weight(process.Variance(t)),
                breaks
            );
        }

        Weight = new(Omega, breaks);
        Noise = new(t => Math.Pow(Gain(t), 2) * sde.Diffusion(t, sde.ChurnWithin(t)), breaks);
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

    /// <summary>ω·c over c at the start: what ω is to x, this is to y = x/c.</summary>
    public double Gain(double t) =>
        Sde.Factor.FollowsScale
            ? Math.Exp(
                -((1 + Sde.Eta) / 2 * Sde.Factor.WeightIntegral(_startVariance, Sde.Process.Variance(t)))
                    - (_churn?.At(t) ?? 0)
            )
            : ScaleRatio(t);

    /// <summary>x(t) = [x + Ω(t)·f + √|H(t)|·z] / ω(t), with f held at the start, as a row in y.</summary>
    public Row Advance(double t)
    {
        double weight = Weight.At(t),
            gain = Gain(t);
        return new Row(
            Y: (1 + (weight * _startRemainder.Y)) / gain,
            D: weight * _startRemainder.D / gain,
            Z: Math.Sqrt(Math.Abs(Noise.At(t))) / gain
        );
    }
}
