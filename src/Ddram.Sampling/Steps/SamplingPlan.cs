using Ddram.Sampling.Noise;

namespace Ddram.Sampling.Steps;

/// <summary>All that the graph needs of a solver: the first y, and the steps.</summary>
internal sealed class SamplingPlan(NoiseMix start, IReadOnlyList<SolverStep> steps)
{
    public NoiseMix Start => start;

    public IReadOnlyList<SolverStep> Steps => steps;

    /// <summary>Whether every sample has the same stages.</summary>
    public bool IsFixed => steps.All(step => step.Draws.Count == 0);

    public StageLayout Layout => field ??= StageLayout.Of(steps.SelectMany(step => step.StagesAt(0.5)));

    /// <summary>Every stage of one sample, in order.</summary>
    public IEnumerable<Stage> StagesFor(ulong seed) =>
        steps.SelectMany(step => step.PlanFor(seed, SolverStep.NewScratch()).Take(step.Calls));
}
