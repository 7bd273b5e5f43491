using Ddram.Sampling.Steps;

namespace Ddram.Sampling.Solvers;

/// <summary>Integrates the linear part exactly, and holds the rest at the step's start. Order 1.</summary>
internal sealed class ExponentialEuler : ExponentialSolver
{
    protected override SolverStep Step(SamplerSettings sampler, int i) => EulerStep(sampler, i, Integrals(sampler, i));
}
