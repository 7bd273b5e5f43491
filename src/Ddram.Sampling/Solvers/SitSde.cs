using Ddram.Sampling.Noise;
using Ddram.Sampling.Processes;
using Ddram.Sampling.Steps;
using static Ddram.Sampling.Steps.Term;

namespace Ddram.Sampling.Solvers;

/// <summary>
/// The SDE sampler of SiT (Ma et al., 2024) with its default settings: Euler-Maruyama in a flow's time s, with g² = 2s.
/// That is an eta of 1 − s, which no other solver has. Order 1.
/// </summary>
internal sealed class SitSde : Solver
{
    public override bool IsNamedWithProcess => false;

    public override string DefaultSchedule(SamplerOptions sampler, NoiseRange model) => "sit";

    // Its x = y/(1 + σ) starts as a standard normal.
    protected override NoiseMix Start(SamplerSettings sampler) => NoiseMix.Start(1 + sampler.Levels[0]);

    // x′ = x + h·[(d − x) + (c·d − x)]/s + √(2·s·h)·z. The two parts are the velocity, and s times the score.
    protected override SolverStep Step(SamplerSettings sampler, int i)
    {
        var sigma = sampler.Levels[i];
        var s = FlowProcess.NoiseShare(sigma);
        var c = FlowProcess.DataShare(sigma);
        var nextC = FlowProcess.DataShare(sampler.Levels[i + 1]);
        var h = nextC - c;

        var ofY = (1 - (2 * h / s)) * c / nextC;
        var ofAnswer = h * (1 + c) / (s * nextC);
        var isLast = sampler.Levels[i + 1] == 0;
        var noise = NoiseMix.OfStep(i, isLast ? 0 : Math.Sqrt(2 * s * h) / nextC);
        return new FixedStep(new Stage(sigma, noise).Set(Y, ofY * Y, ofAnswer * sampler.Answer, Z));
    }

    // The last step has the same drift, and only leaves the noise out.
    protected override SolverStep StepToZero(SamplerSettings sampler, int i) => Step(sampler, i);
}
