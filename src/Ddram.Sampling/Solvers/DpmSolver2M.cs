using Ddram.Sampling.Noise;
using Ddram.Sampling.Steps;

namespace Ddram.Sampling.Solvers;

/// <summary>DPM-Solver++(2M) of Lu et al. (2022). It extrapolates the denoiser's answer in ln σ from the one before, which m carries. Order 2.</summary>
internal sealed class DpmSolver2M : Solver
{
    // It works in y and σ alone, so a process only gives it a default schedule.
    public override SamplerOptions WithoutUnused(SamplerOptions options) =>
        base.WithoutUnused(options) with
        {
            Process = null,
            Churn = null,
        };

    public override SamplingPlan Plan(Sampler sampler)
    {
        var (levels, eta) = (sampler.Levels, sampler.Eta);
        return new(
            new NoiseMix(new Draw(0, NoiseSlot.Start, levels[0])),
            [
                .. Enumerable
                    .Range(0, levels.Count - 1)
                    .Select(i =>
                    {
                        if (levels[i + 1] == 0)
                        {
                            return new FixedStep(new Stage(levels[i], new Row(D: 1)));
                        }

                        var h = Math.Log(levels[i] / levels[i + 1]);
                        var lead = i == 0 ? 0 : h / (2 * Math.Log(levels[i - 1] / levels[i]));
                        var pull = -Accurate.ExpM1(-(1 + eta) * h);
                        var noise = new Draw(i, NoiseSlot.Z2, levels[i + 1] * Math.Sqrt(-Accurate.ExpM1(-2 * eta * h)));
                        return new FixedStep(
                            new Stage(
                                levels[i],
                                new Row(Y: Math.Exp(-(1 + eta) * h), M: -pull * lead, D: pull * (1 + lead), Z: 1),
                                NextM: new Row(D: 1),
                                new(noise)
                            )
                        );
                    }),
            ]
        );
    }
}
