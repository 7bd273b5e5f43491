using Ddram.Sampling.Noise;
using Ddram.Sampling.Processes;
using Ddram.Sampling.Steps;
using static Ddram.Sampling.Steps.Term;

namespace Ddram.Sampling.Solvers;

/// <summary>An Euler guess, then the mean of the slopes at both ends. Order 2.</summary>
internal sealed class Heun : Solver
{
    public override int CallsPerStep => 2;

    public override void Check(SamplerSettings sampler) => RefuseEta(sampler, "and use churn for noise");

    protected override NoiseMix Start(SamplerSettings sampler) => ChurnKicks.Start(sampler);

    protected override SolverStep Step(SamplerSettings sampler, int i)
    {
        // m1 carries half of the Euler step, to which the second call adds half of the slope at the end.
        var guess = new Stage(ChurnKicks.Raised(sampler, i))
            .Set(Y, EulerStep(sampler, i, share: 1))
            .Set(M(1), EulerStep(sampler, i, share: 0.5));

        var (start, end) = Times(sampler, i);
        var half = (end - start) / 2;
        var slope = Ode(sampler).Remainder(end);
        var correction = new Stage(sampler.Levels[i + 1], new NoiseMix(ChurnKicks.Before(sampler, i + 1)));
        correction.Set(Y, half * slope.Y * Y, M(1), half * slope.D * sampler.Answer, Z);
        return new FixedStep(guess, correction);
    }

    // There is no slope at σ = 0, so the guess stands.
    protected override SolverStep StepToZero(SamplerSettings sampler, int i)
    {
        var sigma = ChurnKicks.Raised(sampler, i);
        return ProcessKind.Of(sampler.Options).ReachesZero
            ? new FixedStep(new Stage(sigma).Set(Y, EulerStep(sampler, i, share: 1)))
            : Denoise(sampler, sigma);
    }

    /// <summary>x plus a share of the step times its slope at the start, divided by c at the end.</summary>
    private static Weighted[] EulerStep(SamplerSettings sampler, int i, double share)
    {
        var (start, end) = Times(sampler, i);
        var length = share * (end - start);
        var rescale = sampler.Process.Scale(start) / sampler.Process.Scale(end);
        var slope = Ode(sampler).Remainder(start);
        return [rescale * (1 + (length * slope.Y)) * Y, rescale * length * slope.D * sampler.Answer];
    }

    private static (double Start, double End) Times(SamplerSettings sampler, int i) =>
        (sampler.Process.Time(ChurnKicks.Raised(sampler, i)), sampler.Process.Time(sampler.Levels[i + 1]));

    private static ReverseSde Ode(SamplerSettings sampler) => new(sampler.Process, LinearFactor.None);
}
