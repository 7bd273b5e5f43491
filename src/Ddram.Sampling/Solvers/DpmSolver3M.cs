using Ddram.Sampling.Noise;
using Ddram.Sampling.Steps;
using static Ddram.Sampling.Steps.Term;

namespace Ddram.Sampling.Solvers;

/// <summary>
/// DPM-Solver++(3M), in k-diffusion's form. It extrapolates from the two answers before, which m1 and m2 remember.
/// That form gives its curvature term half the weight that order 3 needs, so its order is 2, with a small constant.
/// </summary>
internal sealed class DpmSolver3M : Solver
{
    protected override SolverStep Step(SamplerSettings sampler, int i)
    {
        var d = sampler.Answer;
        var step = new LogTimeStep(sampler.LogStep(i), sampler.Eta);
        var (newer, older) = DifferenceWeights(sampler, i);
        var stage = new Stage(sampler.Levels[i], NoiseMix.OfStep(i, step.Noise(sampler.Levels[i + 1])))
            .Set(Y, step.Decay * Y, step.Pull * d, newer * d, -newer * M(1), older * M(1), -older * M(2), Z)
            .Push(first: 1, count: 2, d);
        return new FixedStep(stage);
    }

    /// <summary>
    /// The weights of d − d₁ and of d₁ − d₂ in φ₂·(a + q·h₁/h) − φ₃·q, where a = (d − d₁)·h/h₁, b = (d₁ − d₂)·h/h₂
    /// and q = (a − b)·h/(h₁ + h₂).
    /// </summary>
    private static (double Newer, double Older) DifferenceWeights(SamplerSettings sampler, int i)
    {
        if (i == 0)
        {
            return (0, 0);
        }

        var h = sampler.LogStep(i);
        var h1 = sampler.LogStep(i - 1);
        var phi2 = -Accurate.Psi(1, (1 + sampler.Eta) * h);
        if (i == 1)
        {
            return (phi2 * h / h1, 0);
        }

        var h2 = sampler.LogStep(i - 2);
        var phi3 = Accurate.Psi(2, (1 + sampler.Eta) * h);
        var ofAMinusB = ((phi2 * h1 / h) - phi3) * h / (h1 + h2);
        return ((phi2 + ofAMinusB) * h / h1, -ofAMinusB * h / h2);
    }
}
