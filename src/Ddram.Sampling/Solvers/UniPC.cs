using Ddram.Sampling.Steps;
using static Ddram.Sampling.Steps.Term;

namespace Ddram.Sampling.Solvers;

/// <summary>
/// UniPC of Zhao et al. (2023), in its B₂(h) form with data prediction. A step predicts the next state from earlier
/// answers, and the answer there then corrects it at no further call. Its order is <c>order</c> + 1.
/// </summary>
/// <remarks>
/// y is the predicted state. m1 is the corrected state, but for the part that needs the coming answer.
/// m2 and m3 are the answers before.
/// </remarks>
internal sealed class UniPC : Solver
{
    private const int MaxOrder = 3;

    public override int? DefaultOrder => 2;

    public override void Check(SamplerSettings sampler)
    {
        RefuseEta(sampler, "or use dpmpp-2m");
        if (sampler.Options.Order > MaxOrder)
        {
            throw new SamplerException("order", $"unipc's order is at most {MaxOrder}.");
        }
    }

    protected override SolverStep Step(SamplerSettings sampler, int i)
    {
        var d = sampler.Answer;
        var corrected = CorrectedState(sampler, i);
        var stage = new Stage(sampler.Levels[i])
            .Set(Y, Advance(sampler, i, corrected, NodeWeights(sampler, i, corrects: false)))
            .Set(M(1), Advance(sampler, i, corrected, NodeWeights(sampler, i, corrects: true)))
            .Push(first: 2, count: sampler.Options.Order!.Value - 1, d);
        return new FixedStep(stage);
    }

    /// <summary>The state at level i: m1, plus the part of the last correction that waited for this answer.</summary>
    private static Weighted[] CorrectedState(SamplerSettings sampler, int i)
    {
        if (i == 0)
        {
            return [Y];
        }

        var weightOfAnswer = NodeWeights(sampler, i - 1, corrects: true)[^1];
        return [M(1), weightOfAnswer * sampler.Answer];
    }

    /// <summary>How many earlier answers step i uses: fewer at the start, which lacks them, and near the end.</summary>
    private static int EarlierAnswers(SamplerSettings sampler, int i) =>
        Math.Min(sampler.Options.Order!.Value, Math.Min(i + 1, sampler.StepCount - i)) - 1;

    /// <summary>
    /// The first-order step, plus each node's weight times its answer less d. The coming answer is left out.
    /// </summary>
    private static Weighted[] Advance(SamplerSettings sampler, int i, Weighted[] state, double[] nodeWeights)
    {
        var step = new LogTimeStep(sampler.LogStep(i), Eta: 0);
        return
        [
            .. state.Select(part => step.Decay * part),
            (step.Pull - nodeWeights.Sum()) * sampler.Answer,
            .. nodeWeights.Take(EarlierAnswers(sampler, i)).Select((weight, age) => weight * M(2 + age)),
        ];
    }

    /// <summary>
    /// (1 − e^−h)·ρ/r for the earlier answers, newest first, and then for the coming one if it corrects.
    /// </summary>
    private static double[] NodeWeights(SamplerSettings sampler, int i, bool corrects)
    {
        var step = new LogTimeStep(sampler.LogStep(i), Eta: 0);
        List<double> nodes = [];
        for (var age = 1; age <= EarlierAnswers(sampler, i); age++)
        {
            nodes.Add(Math.Log(sampler.Levels[i] / sampler.Levels[i - age]) / step.H);
        }

        if (corrects)
        {
            nodes.Add(1);
        }

        return [.. nodes.Select((node, j) => step.Pull * Rho(nodes, j, step) / node)];
    }

    /// <summary>
    /// ρ_j, from Σ ρ_j·r_j^l = b_l for l = 0, 1, …. It is node j's Lagrange polynomial with b_l in place of r^l.
    /// </summary>
    private static double Rho(List<double> nodes, int j, LogTimeStep step)
    {
        double B(int l) => Accurate.Factorial(l + 1) * Accurate.Psi(l + 1, step.H) / -step.Pull;

        var r = nodes[j];
        double[] others = [.. nodes.Where((_, index) => index != j)];
        return others switch
        {
            [var p] => (B(1) - (p * B(0))) / (r - p),
            [var p, var q] => (B(2) - ((p + q) * B(1)) + (p * q * B(0))) / ((r - p) * (r - q)),
            _ => 0.5,
        };
    }
}
