using Ddram.Sampling.Noise;
using Ddram.Sampling.Schedules;
using Ddram.Sampling.Steps;

namespace Ddram.Sampling.Solvers;

/// <summary>
/// What <c>ddim</c> and <c>ddpm</c> share: they follow diffusers, and take defaults from a model's scheduler.
/// </summary>
internal abstract class DiffusersSolver : Solver
{
    public override bool? DefaultClip(NoiseRange model) => model.Scheduler?.ClipSample ?? false;

    public override string DefaultSchedule(SamplerOptions sampler, NoiseRange model)
    {
        if (ScheduleOfFlow(sampler) is { } ofFlow)
        {
            return ofFlow;
        }

        if (model.Table is null)
        {
            return model.Scheduler is { Shift: not null } ? ShortFlowSchedule.FlowMatchName : "edm";
        }

        var spacing = model.Scheduler?.TimestepSpacing ?? "leading";
        if (Schedule.All.Find(spacing) is not TimestepSchedule)
        {
            throw new SamplerException(
                "schedule",
                $"the model's scheduler has timestep_spacing '{spacing}', which is not implemented. Give a schedule."
            );
        }

        return spacing;
    }

    public override Term ClippedAnswer(NoiseRange model) =>
        model.Scheduler is { ClipSampleRange: not 1 } ? Term.ClippedToRange : Term.Clipped;

    public override Version? FollowsSchedulerSince(SamplerSettings sampler) =>
        sampler.Answer == Term.ClippedToRange ? Releases.Third : null;

    // Their x = y/√(1 + σ²) starts as a standard normal.
    protected override NoiseMix Start(SamplerSettings sampler) => NoiseMix.Start(double.Hypot(1, sampler.Levels[0]));

    /// <summary>s² = σ′²·(1 − σ′²/σ²), the variance of y′ given y and the clean sample.</summary>
    protected static double SmallVariance(double sigma, double nextSigma) =>
        Math.Pow(nextSigma / sigma, 2) * (sigma - nextSigma) * (sigma + nextSigma);
}
