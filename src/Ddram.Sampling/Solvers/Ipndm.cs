using Ddram.Sampling.Steps;
using static Ddram.Sampling.Steps.Term;

namespace Ddram.Sampling.Solvers;

/// <summary>
/// iPNDM of Zhang and Chen (2023): Adams-Bashforth on the slopes (y − d)/σ, of which m1 to m3 remember the last three.
/// Its weights are those for even steps in σ, whatever the schedule.
/// </summary>
internal sealed class Ipndm : Solver
{
    public const int MaxOrder = 4;

    // For each order, the weight of each slope, newest first.
    private static readonly double[][] Weights =
    [
        [1],
        [3.0 / 2, -1.0 / 2],
        [23.0 / 12, -16.0 / 12, 5.0 / 12],
        [55.0 / 24, -59.0 / 24, 37.0 / 24, -9.0 / 24],
    ];

    public override int? DefaultOrder => MaxOrder;

    public override void Check(SamplerSettings sampler) => RefuseEta(sampler, "or use dpmpp-2m");

    protected override SolverStep Step(SamplerSettings sampler, int i)
    {
        var order = sampler.Options.Order!.Value;
        var weights = Weights[Math.Min(order, i + 1) - 1];
        var sigma = sampler.Levels[i];
        var length = sampler.Levels[i + 1] - sigma;
        Weighted[] slope = [1 / sigma * Y, -1 / sigma * sampler.Answer];

        List<Weighted> next = [Y, .. slope.Select(part => length * weights[0] * part)];
        for (var age = 1; age < weights.Length; age++)
        {
            next.Add(length * weights[age] * M(age));
        }

        return new FixedStep(new Stage(sigma).Set(Y, [.. next]).Push(first: 1, count: order - 1, slope));
    }
}
