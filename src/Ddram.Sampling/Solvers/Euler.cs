using Ddram.Sampling.Noise;
using Ddram.Sampling.Processes;
using Ddram.Sampling.Steps;

namespace Ddram.Sampling.Solvers;

/// <summary>Euler, or Euler-Maruyama when eta is above 0: the exponential step with λ = 0. Order 1.</summary>
internal sealed class Euler : Solver
{
    public override SamplingPlan Plan(Sampler sampler)
    {
        var sde = new ReverseSde(sampler.Process, LinearFactor.None, sampler.Eta);
        var kicks = new ChurnKicks(sampler);
        return new(
            kicks.Start,
            [
                .. Enumerable
                    .Range(0, sampler.Levels.Count - 1)
                    .Select(i =>
                    {
                        var step = new StepIntegrals(sde, kicks.Raised(i), sampler.Levels[i + 1]);
                        var row = step.Advance(step.End);
                        return new FixedStep(
                            new Stage(
                                step.Sigma,
                                row with
                                {
                                    Z = 1,
                                },
                                Noise: new(new Draw(i, NoiseSlot.Z2, row.Z), kicks.Before(i + 1))
                            )
                        );
                    }),
            ]
        );
    }
}
