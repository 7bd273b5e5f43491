using Ddram.Sampling.Noise;
using Ddram.Sampling.Processes;
using Ddram.Sampling.Steps;

namespace Ddram.Sampling.Solvers;

/// <summary>Integrates the linear part exactly, and holds the rest at the step's start. Order 1.</summary>
internal sealed class ExponentialEuler : Solver
{
    // H holds ω², and float64 ends at exp(709). The rest is room for g² and the step's length.
    private const double MaxLogGain = 280;

    /// <summary>Refuses a step over which ω would overflow.</summary>
    public static void CheckGains(Sampler sampler)
    {
        var (levels, sde) = (sampler.Levels, Sde(sampler));
        for (var i = 0; i < levels.Count - 1; i++)
        {
            if (
                !IsSingular(sampler, i)
                && sde.LogGainBound(levels[i], levels[i + 1]) is var (smooth, churn)
                && smooth + churn > MaxLogGain
            )
            {
                var (key, remedy) =
                    churn > smooth
                        ? ("churn.amount", "Lower it or churn.max")
                        : ("steps", "Narrow the range of levels");
                throw new SamplerException(
                    key,
                    $"the linear factor overflows in the step from {levels[i]:G4} to {levels[i + 1]:G4}. {remedy}, or take more steps."
                );
            }
        }
    }

    /// <summary>The plan of a solver with a linear factor, whose churn is part of β.</summary>
    public static SamplingPlan Plan(Sampler sampler, Func<int, StepIntegrals, SolverStep> planStep)
    {
        var (levels, sde) = (sampler.Levels, Sde(sampler));
        return new(
            new NoiseMix(new Draw(0, NoiseSlot.Start, levels[0])),
            [
                .. Enumerable
                    .Range(0, levels.Count - 1)
                    .Select(i =>
                        IsSingular(sampler, i)
                            ? Step(
                                i,
                                new StepIntegrals(new ReverseSde(sampler.Process, LinearFactor.None), levels[i], 0)
                            )
                            : planStep(i, new StepIntegrals(sde, levels[i], levels[i + 1]))
                    ),
            ]
        );
    }

    public override void Check(Sampler sampler) => CheckGains(sampler);

    public override SamplerOptions WithoutUnused(SamplerOptions options) =>
        options with
        {
            Midpoint = null,
            Truncation = null,
        };

    public override SamplingPlan Plan(Sampler sampler) => Plan(sampler, Step);

    private static ReverseSde Sde(Sampler sampler)
    {
        var churn = sampler.Churn;
        var churnRate = churn.Amount * churn.Noise * churn.Noise / (sampler.SigmaMax - sampler.SigmaMin);
        return new ReverseSde(sampler.Process, sampler.Factor, sampler.Eta, churnRate, churn);
    }

    private static bool IsSingular(Sampler sampler, int step) =>
        sampler.Levels[step + 1] == 0 && sampler.Factor.IsSingularAtZero;

    private static FixedStep Step(int index, StepIntegrals step)
    {
        var row = step.Advance(step.End);
        return new FixedStep(
            new Stage(step.Sigma, row with { Z = 1 }, Noise: new(new Draw(index, NoiseSlot.Z2, row.Z)))
        );
    }
}
