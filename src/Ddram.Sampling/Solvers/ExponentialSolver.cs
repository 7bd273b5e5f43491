using Ddram.Sampling.Noise;
using Ddram.Sampling.Processes;
using Ddram.Sampling.Steps;
using static Ddram.Sampling.Steps.Term;

namespace Ddram.Sampling.Solvers;

/// <summary>A solver that integrates the linear factor exactly. Its churn is part of β.</summary>
internal abstract class ExponentialSolver : Solver
{
    // H holds ω², and float64 ends at exp(709). The rest is room for g² and the step's length.
    private const double MaxLogGain = 280;

    public override void Check(SamplerSettings sampler)
    {
        if (sampler.Churn.Amount > 0 && sampler.SigmaMax == sampler.SigmaMin)
        {
            throw new SamplerException(
                "churn.amount",
                "this solver spreads its churn over the range of levels, and there is only one level. Give more."
            );
        }

        var lastStepSkipsFactor = !sampler.StopsEarly && !IntegratesToZero(sampler.Options);
        var stepsWithFactor = lastStepSkipsFactor ? sampler.StepCount - 1 : sampler.StepCount;
        RefuseOverflow(Sde(sampler), sampler.Levels, first: 0, last: stepsWithFactor);
    }

    protected override int CallsToZero(SamplerOptions sampler) => IntegratesToZero(sampler) ? CallsPerStep : 1;

    protected override SolverStep StepToZero(SamplerSettings sampler, int i)
    {
        if (IntegratesToZero(sampler.Options))
        {
            return Step(sampler, i);
        }

        if (!ProcessKind.Of(sampler.Options).ReachesZero)
        {
            return Denoise(sampler, sampler.Levels[i]);
        }

        // ω is infinite at σ = 0, so this is a plain Euler step of the ODE.
        var ode = new ReverseSde(sampler.Process, LinearFactor.None);
        return EulerStep(sampler, i, new StepIntegrals(ode, sampler.Levels[i], 0));
    }

    protected static StepIntegrals Integrals(SamplerSettings sampler, int i) =>
        new(Sde(sampler), sampler.Levels[i], sampler.Levels[i + 1]);

    /// <summary>The whole step, with f held at its start.</summary>
    protected static FixedStep EulerStep(SamplerSettings sampler, int i, StepIntegrals step)
    {
        var next = step.Advance(step.End);
        var stage = new Stage(step.Sigma, NoiseMix.OfStep(i, next.Z));
        return new FixedStep(stage.Set(Y, next.Y * Y, next.D * sampler.Answer, Z));
    }

    private static bool IntegratesToZero(SamplerOptions sampler) =>
        ProcessKind.Of(sampler).ReachesZero && !LinearFactor.IsSingularAtZero(sampler.LinearFactor);

    private static ReverseSde Sde(SamplerSettings sampler)
    {
        var churn = sampler.Churn;
        var range = sampler.SigmaMax - sampler.SigmaMin;
        var churnRate = churn.Amount == 0 ? 0 : churn.Amount * churn.Noise * churn.Noise / range;
        return new ReverseSde(sampler.Process, sampler.Factor, sampler.Eta, churnRate, churn.Window);
    }

    /// <summary>
    /// Checks the steps from one level to another. No step gains more than all do together, so a long run is mostly
    /// cleared at once, and otherwise by halves.
    /// </summary>
    private static void RefuseOverflow(ReverseSde sde, IReadOnlyList<double> levels, int first, int last)
    {
        var (sigma, nextSigma) = (levels[first], levels[last]);
        var (smooth, churn) = sde.LogGainBound(sigma, nextSigma);
        if (smooth + churn > MaxLogGain && last - first > 1)
        {
            var middle = (first + last) / 2;
            RefuseOverflow(sde, levels, first, middle);
            RefuseOverflow(sde, levels, middle, last);
        }
        else if (smooth + churn > MaxLogGain)
        {
            var problem = $"the linear factor overflows in the step from {sigma:G4} to {nextSigma:G4}.";
            throw churn > smooth
                ? new SamplerException("churn.amount", $"{problem} Lower it or churn.max, or take more steps.")
                : new SamplerException("steps", $"{problem} Narrow the range of levels, or take more steps.");
        }
    }
}
