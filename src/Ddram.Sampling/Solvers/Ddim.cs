using Ddram.Sampling.Noise;
using Ddram.Sampling.Steps;
using static Ddram.Sampling.Steps.Term;

namespace Ddram.Sampling.Solvers;

/// <summary>DDIM of Song et al. (2021). Order 1.</summary>
internal sealed class Ddim : DiffusersSolver
{
    public override void Check(SamplerSettings sampler)
    {
        if (sampler.Eta > 1)
        {
            throw new SamplerException("eta", "ddim's eta is at most 1.");
        }
    }

    public override Version? FollowsSchedulerSince(SamplerSettings sampler) =>
        LastLevel(sampler) is null ? base.FollowsSchedulerSince(sampler) : Releases.Third;

    protected override SolverStep Step(SamplerSettings sampler, int i) =>
        Step(sampler, i, sampler.Levels[i + 1], scale: 1);

    // diffusers' sample is its x = y/√(1 + σ²), which is y only at σ = 0.
    protected override SolverStep StepToZero(SamplerSettings sampler, int i) =>
        LastLevel(sampler) is { } last
            ? Step(sampler, i, last, scale: 1 / double.Hypot(1, last))
            : base.StepToZero(sampler, i);

    /// <summary>The level at which the model's scheduler ends the last step, if that is not 0.</summary>
    private static double? LastLevel(SamplerSettings sampler) =>
        sampler is { StopsEarly: false, Model: { Scheduler.EndsAtLowestLevel: true, Table: [var lowest, ..] } }
            ? Math.Min(lowest, sampler.Levels[^2])
            : null;

    /// <param name="scale">A factor on the result.</param>
    private static FixedStep Step(SamplerSettings sampler, int i, double nextSigma, double scale)
    {
        var sigma = sampler.Levels[i];
        var fresh = sampler.Eta * Math.Sqrt(SmallVariance(sigma, nextSigma));

        // √(σ′² − eta²·s²)/σ, arranged so that nothing cancels when eta is 1.
        var ratio = nextSigma / sigma;
        var etaSquared = sampler.Eta * sampler.Eta;
        var kept = ratio * Math.Sqrt(1 - etaSquared + (etaSquared * ratio * ratio));

        // As in diffusers, the old noise y − d comes from the answer before it is clipped.
        return new FixedStep(
            new Stage(sigma, NoiseMix.OfStep(i, scale * fresh)) { EndSigma = nextSigma }.Set(
                Y,
                scale * sampler.Answer,
                scale * kept * Y,
                -scale * kept * D,
                Z
            )
        );
    }
}
