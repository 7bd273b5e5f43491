using Ddram.Sampling.Solvers;

namespace Ddram.Sampling.Steps;

/// <summary>Counts the calls of a sample that have their σ in a window, on average over some seeds.</summary>
internal sealed class WindowCalls(LevelWindow window, IReadOnlyList<ulong> seeds)
{
    // The lowest value of a uniform draw. The highest is 1 less this.
    private const double LowestUniform = 1.0 / (1 << 24);

    public double Of(SamplingPlan plan) => plan.Steps.Sum(Of);

    /// <summary>The same as for its plan. Planning takes time, so it plans only the steps near an edge.</summary>
    public double Of(SamplerSettings sampler) => Enumerable.Range(0, sampler.StepCount).Sum(i => OfStep(sampler, i));

    private double OfStep(SamplerSettings sampler, int i)
    {
        if (i >= 2 && i + 2 <= sampler.StepCount)
        {
            // A call lies between the levels on either side of its step's own, unless churn raises it. One more level
            // on each side allows for rounding.
            var highest = Math.Max(sampler.Levels[i - 2], ChurnKicks.Raised(sampler, i));
            if (SharedVerdict(highest, lowest: sampler.Levels[i + 2]) is { } verdict)
            {
                return verdict * sampler.Solver.CallsPerStep;
            }
        }

        return Of(sampler.Solver.PlanStep(sampler, i));
    }

    private double Of(SolverStep step) => Enumerable.Range(0, step.Calls).Sum(call => ShareWithin(step, call));

    private double ShareWithin(SolverStep step, int call)
    {
        // A call's σ falls as its draw rises. Most calls cannot cross an edge, and need no look at the seeds.
        var highest = step.StagesAt(LowestUniform)[call].Sigma;
        var lowest = step.StagesAt(1 - LowestUniform)[call].Sigma;
        if (SharedVerdict(highest, lowest) is { } verdict)
        {
            return verdict;
        }

        var scratch = SolverStep.NewScratch();
        return (double)seeds.Count(seed => window.Covers(step.PlanFor(seed, scratch)[call].Sigma)) / seeds.Count;
    }

    /// <summary>1 if the window covers all the levels between these two, 0 if it covers none, and otherwise null.</summary>
    private int? SharedVerdict(double highest, double lowest)
    {
        if (window.Covers(highest) && window.Covers(lowest))
        {
            return 1;
        }

        return window.IsBelow(highest) || window.IsAbove(lowest) ? 0 : null;
    }
}
