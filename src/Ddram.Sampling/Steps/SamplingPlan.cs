using Ddram.Sampling.Noise;

namespace Ddram.Sampling.Steps;

/// <summary>All that the graph needs of a solver: the first y, and the steps.</summary>
internal sealed class SamplingPlan(NoiseMix start, IReadOnlyList<SolverStep> steps)
{
    // The lowest value of a uniform draw. The highest is 1 less this.
    private const double LowestUniform = 1.0 / (1 << 24);

    public NoiseMix Start => start;

    public IReadOnlyList<SolverStep> Steps => steps;

    /// <summary>Whether every sample has the same stages.</summary>
    public bool IsFixed => steps.All(step => step.Draws.Count == 0);

    public StageLayout Layout => field ??= StageLayout.Of(steps.SelectMany(step => step.StagesAt(0.5)));

    /// <summary>Every stage of one sample, in order.</summary>
    public IEnumerable<Stage> StagesFor(ulong seed) =>
        steps.SelectMany(step => step.PlanFor(seed, SolverStep.NewScratch()).Take(step.Calls));

    /// <summary>How many of a sample's calls have their σ in the window, on average over the seeds.</summary>
    public double CallsWithin(LevelWindow window, IReadOnlyList<ulong> seeds) =>
        steps.Sum(step => Enumerable.Range(0, step.Calls).Sum(call => ShareWithin(window, step, call, seeds)));

    private static double ShareWithin(LevelWindow window, SolverStep step, int call, IReadOnlyList<ulong> seeds)
    {
        // A call's σ falls as its draw rises. Most calls cannot cross an edge, and need no look at the seeds.
        var highest = step.StagesAt(LowestUniform)[call].Sigma;
        var lowest = step.StagesAt(1 - LowestUniform)[call].Sigma;
        if (window.Covers(highest) && window.Covers(lowest))
        {
            return 1;
        }

        if (window.IsBelow(highest) || window.IsAbove(lowest))
        {
            return 0;
        }

        var scratch = SolverStep.NewScratch();
        return (double)seeds.Count(seed => window.Covers(step.PlanFor(seed, scratch)[call].Sigma)) / seeds.Count;
    }
}
