using Ddram.Sampling.Noise;
using Ddram.Sampling.Steps;
using static Ddram.Sampling.Steps.Term;

namespace Ddram.Sampling.Solvers;

/// <summary>
/// Multistep consistency sampling (Song et al., 2023). Each answer is a finished sample, which fresh noise takes to the
/// next level. A model with timesteps is taken to be a latent consistency model (Luo et al., 2023).
/// </summary>
internal sealed class Consistency : Solver
{
    // The level of a consistency model's answers, unless it states its lowest.
    private const double UsualBoundary = 0.002;

    public override bool IsNamedWithProcess => false;

    public override string DefaultSchedule(SamplerOptions sampler, NoiseRange model) =>
        ScheduleOfFlow(sampler) ?? (model.Table is null ? "consistency" : "lcm");

    // A model with timesteps sees y/√(1 + σ²), which starts as a standard normal.
    protected override NoiseMix Start(SamplerSettings sampler) =>
        sampler.Model.Table is null ? base.Start(sampler) : NoiseMix.Start(double.Hypot(1, sampler.Levels[0]));

    protected override SolverStep Step(SamplerSettings sampler, int i)
    {
        var boundary = Boundary(sampler);
        var nextSigma = sampler.Levels[i + 1];
        var missingVariance = Math.Max(0, (nextSigma - boundary) * (nextSigma + boundary));
        var stage = new Stage(sampler.Levels[i], NoiseMix.OfStep(i, Math.Sqrt(missingVariance)));
        return new FixedStep(stage.Set(Y, sampler.Answer, Z));
    }

    /// <summary>The noise that an answer still holds. A flow, or a model with timesteps, answers with none.</summary>
    private static double Boundary(SamplerSettings sampler) =>
        sampler.Model.Table is not null || sampler.HasFlowSchedule ? 0 : sampler.Model.Min ?? UsualBoundary;
}
