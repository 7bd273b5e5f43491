using Ddram.Sampling.Noise;

namespace Ddram.Sampling.Solvers;

/// <summary>Churn for <c>euler</c> and <c>heun</c>: a step first raises σ to σ̂. The noise for that joins the stage before it.</summary>
internal sealed class ChurnKicks(Sampler sampler)
{
    public NoiseMix Start => new(new Draw(0, NoiseSlot.Start, sampler.Levels[0]), Before(0));

    /// <summary>σ̂, the level from which a step really starts.</summary>
    public double Raised(int step)
    {
        var (sigma, churn) = (sampler.Levels[step], sampler.Churn);
        return churn.Covers(sigma)
            ? sampler.Snap(sigma * (1 + Math.Min(churn.Amount / sampler.Steps, Math.Sqrt(2) - 1)))
            : sigma;
    }

    /// <summary>The noise that takes y from σ to σ̂ before a step. There is none after the last.</summary>
    public Draw Before(int step)
    {
        if (step == sampler.Levels.Count - 1)
        {
            return default;
        }

        double sigma = sampler.Levels[step],
            raised = Raised(step);
        return new Draw(step, NoiseSlot.Z1, Math.Sqrt((raised - sigma) * (raised + sigma)) * sampler.Churn.Noise);
    }
}
