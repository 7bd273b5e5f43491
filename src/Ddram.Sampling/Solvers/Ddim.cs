using Ddram.Sampling.Noise;
using Ddram.Sampling.Steps;
using static Ddram.Sampling.Steps.Term;

namespace Ddram.Sampling.Solvers;

/// <summary>DDIM of Song et al. (2021). Order 1.</summary>
internal sealed class Ddim : DiffusersSolver
{
    public override void Check(SamplerSettings sampler)
    {
        base.Check(sampler);
        if (sampler.Eta > 1)
        {
            throw new SamplerException("eta", "ddim's eta is at most 1.");
        }
    }

    protected override SolverStep Step(SamplerSettings sampler, int i)
    {
        var sigma = sampler.Levels[i];
        var nextSigma = sampler.Levels[i + 1];
        var fresh = sampler.Eta * Math.Sqrt(SmallVariance(sigma, nextSigma));

        // √(σ′² − eta²·s²)/σ, arranged so that nothing cancels when eta is 1.
        var ratio = nextSigma / sigma;
        var etaSquared = sampler.Eta * sampler.Eta;
        var kept = ratio * Math.Sqrt(1 - etaSquared + (etaSquared * ratio * ratio));

        // As in diffusers, the old noise y − d comes from the answer before it is clipped.
        return new FixedStep(
            new Stage(sigma, NoiseMix.OfStep(i, fresh)).Set(Y, sampler.Answer, kept * Y, -kept * D, Z)
        );
    }
}
