using Ddram.Sampling.Steps;

namespace Ddram.Models.Fusion;

/// <summary>Goes through a plan's calls for a batch. A randomized step gives each sample stages of its own.</summary>
internal sealed class StagePlanner(int count)
{
    private readonly Stage[][] _scratch = [.. Enumerable.Range(0, count).Select(_ => SolverStep.NewScratch())];

    /// <summary>
    /// For each call in turn, every sample's stage. An array is valid only until the next is asked for.
    /// </summary>
    public IEnumerable<Stage[]> Plan(SamplingPlan plan, ReadOnlyMemory<ulong> seeds)
    {
        var ofStep = new Stage[count][];
        var ofCall = new Stage[count];
        foreach (var step in plan.Steps)
        {
            for (var row = 0; row < count; row++)
            {
                ofStep[row] = step.PlanFor(seeds.Span[row], _scratch[row]);
            }

            for (var call = 0; call < step.Calls; call++)
            {
                for (var row = 0; row < count; row++)
                {
                    ofCall[row] = ofStep[row][call];
                }

                yield return ofCall;
            }
        }
    }
}
