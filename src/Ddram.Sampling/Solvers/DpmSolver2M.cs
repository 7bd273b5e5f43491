using Ddram.Sampling.Noise;
using Ddram.Sampling.Steps;
using static Ddram.Sampling.Steps.Term;

namespace Ddram.Sampling.Solvers;

/// <summary>
/// DPM-Solver++(2M) of Lu et al. (2022). It extrapolates the denoiser's answer in log σ from the one before, which m1
/// remembers. Order 2.
/// </summary>
internal sealed class DpmSolver2M : Solver
{
    protected override SolverStep Step(SamplerSettings sampler, int i)
    {
        var d = sampler.Answer;
        var step = new LogTimeStep(sampler.LogStep(i), sampler.Eta);
        var lead = i == 0 ? 0 : step.H / (2 * sampler.LogStep(i - 1));
        var stage = new Stage(sampler.Levels[i], NoiseMix.OfStep(i, step.Noise(sampler.Levels[i + 1])))
            .Set(Y, step.Decay * Y, step.Pull * (1 + lead) * d, -step.Pull * lead * M(1), Z)
            .Set(M(1), d);
        return new FixedStep(stage);
    }
}
