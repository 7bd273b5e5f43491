using Ddram.Sampling.Noise;
using Ddram.Sampling.Processes;
using Ddram.Sampling.Steps;
using static Ddram.Sampling.Steps.Term;

namespace Ddram.Sampling.Solvers;

/// <summary>Euler, or Euler-Maruyama when eta is above 0: the exponential step with λ = 0. Order 1.</summary>
internal sealed class Euler : Solver
{
    protected override NoiseMix Start(SamplerSettings sampler) => ChurnKicks.Start(sampler);

    protected override SolverStep Step(SamplerSettings sampler, int i)
    {
        var sde = new ReverseSde(sampler.Process, LinearFactor.None, sampler.Eta);
        var step = new StepIntegrals(sde, ChurnKicks.Raised(sampler, i), sampler.Levels[i + 1]);
        var next = step.Advance(step.End);
        var noise = NoiseMix.OfStep(i, next.Z) with { Second = ChurnKicks.Before(sampler, i + 1) };
        return new FixedStep(new Stage(step.Sigma, noise).Set(Y, next.Y * Y, next.D * sampler.Answer, Z));
    }

    protected override SolverStep StepToZero(SamplerSettings sampler, int i) =>
        ProcessKind.Of(sampler.Options).ReachesZero
            ? Step(sampler, i)
            : Denoise(sampler, ChurnKicks.Raised(sampler, i));
}
