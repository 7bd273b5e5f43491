using Ddram.Sampling.Noise;
using Ddram.Sampling.Steps;

namespace Ddram.Sampling.Theory;

/// <summary>On a centred Gaussian the denoiser is linear, so given the midpoints, the covariance of (y, m) follows exactly from a sampler's own stages.</summary>
internal static class VarianceRecursion
{
    /// <summary>The variance of the sample that a seed's midpoints give, for a coordinate of each of these variances.</summary>
    public static double[] Of(SamplingPlan plan, double[] variances, ulong seed)
    {
        var state = Array.ConvertAll(variances, _ => (YY: Power(plan.Start), YM: 0.0, MM: 0.0));
        Span<Stage> stages = stackalloc Stage[SolverStep.MaxCalls];
        foreach (var (index, step) in plan.Steps.Index())
        {
            step.Plan(SeedNoise.Uniform(seed, index, NoiseSlot.Midpoint), stages);
            foreach (var (sigma, y, m, noise) in stages[..step.Calls])
            {
                for (var i = 0; i < state.Length; i++)
                {
                    var (yy, ym, mm) = state[i];
                    var shrink = variances[i] / (variances[i] + (sigma * sigma));
                    double Covariance(Row a, Row b)
                    {
                        double ay = a.Y + (a.D * shrink),
                            by = b.Y + (b.D * shrink);
                        return (ay * by * yy)
                            + (((ay * b.M) + (a.M * by)) * ym)
                            + (a.M * b.M * mm)
                            + (a.Z * b.Z * Power(noise));
                    }

                    state[i] = (Covariance(y, y), Covariance(y, m), Covariance(m, m));
                }
            }
        }

        return Array.ConvertAll(state, final => final.YY);
    }

    /// <summary>
    /// KL from the sampler's law to the target noised to the last level, for each coordinate on average.
    /// KL is convex, so with random midpoints its mean over them is an upper bound.
    /// </summary>
    public static double KlPerCoordinate(Sampler sampler, double[] variances, int seeds) =>
        Enumerable
            .Range(0, sampler.Plan.Steps.All(step => step is FixedStep) ? 1 : seeds)
            .Average(seed =>
                Of(sampler.Plan, variances, (ulong)seed)
                    .Zip(variances, (made, wanted) =>
                    {
                        var excess = (made / (wanted + (sampler.Levels[^1] * sampler.Levels[^1]))) - 1;
                        return (excess - Accurate.Log1P(excess)) / 2;
                    })
                    .Average()
            );

    private static double Power(NoiseMix noise) =>
        (noise.First.Weight * noise.First.Weight) + (noise.Second.Weight * noise.Second.Weight);
}
