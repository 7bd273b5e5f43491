using Ddram.Sampling.Noise;

namespace Ddram.Sampling.Solvers;

/// <summary>
/// Churn for <c>euler</c> and <c>heun</c>: a step first raises σ to σ̂ by adding noise. A stage calls the denoiser
/// before it does anything else, so that noise is added by the stage before, or to the first y.
/// </summary>
internal static class ChurnKicks
{
    public static NoiseMix Start(SamplerSettings sampler) =>
        NoiseMix.Start(sampler.Levels[0]) with
        {
            Second = Before(sampler, 0),
        };

    /// <summary>σ̂, the level from which a step really starts.</summary>
    public static double Raised(SamplerSettings sampler, int step)
    {
        var sigma = sampler.Levels[step];
        if (!sampler.Churn.Window.Covers(sigma))
        {
            return sigma;
        }

        var rise = Math.Min(sampler.Churn.Amount / sampler.Options.Steps!.Value, Math.Sqrt(2) - 1);
        return sampler.Snap(sigma * (1 + rise));
    }

    /// <summary>The noise that takes y from σ to σ̂ before a step. There is none after the last.</summary>
    public static Draw Before(SamplerSettings sampler, int step)
    {
        if (step == sampler.StepCount)
        {
            return default;
        }

        var sigma = sampler.Levels[step];
        var raised = Raised(sampler, step);
        return new Draw(step, NoiseSlot.Z1, Math.Sqrt((raised - sigma) * (raised + sigma)) * sampler.Churn.Noise);
    }
}
