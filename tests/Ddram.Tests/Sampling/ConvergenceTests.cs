using Ddram.Sampling;
using Ddram.Sampling.Noise;
using Ddram.Sampling.Steps;
using static Ddram.Tests.Sampling.Plans;

namespace Ddram.Tests.Sampling;

/// <summary>Runs plans in float64 on a Gaussian target, whose denoiser is linear and whose flow is known.</summary>
public sealed class ConvergenceTests
{
    private const double Variance = 0.09;
    private const double SigmaMax = 3;
    private const double SigmaMin = 0.1;

    private static readonly Dictionary<string, double> OrdersOnAnyProcess = new()
    {
        ["euler"] = 1,
        ["exponential-euler"] = 1,
        ["heun"] = 2,
        ["rmd"] = 1.5,
    };

    public static MatrixTheoryData<string, string> SolversOnProcesses =>
        new(OrdersOnAnyProcess.Keys, ["edm", "ve", "vp", "ou", "log"]);

    [Theory]
    [MemberData(nameof(SolversOnProcesses))]
    public void The_error_on_the_ode_falls_at_the_solvers_order_on_every_process(string solver, string process) =>
        Assert.Equal(OrdersOnAnyProcess[solver], OrderOnOde($"'solver': '{solver}', 'process': '{process}'"), 0.1);

    // A multistep solver starts with a step of order 1, whose own error is of order 2. That hides any higher order,
    // so this looks at the middle of a run. iPNDM's fixed weights are right only for even steps in σ.
    [Theory]
    [InlineData("'solver': 'ddim'", 1)]
    [InlineData("'solver': 'dpmpp-2m'", 2)]
    [InlineData("'solver': 'dpmpp-3m'", 2)]
    [InlineData("'solver': 'unipc', 'order': 1", 2)]
    [InlineData("'solver': 'unipc', 'order': 2", 3)]
    [InlineData("'solver': 'unipc', 'order': 3", 4)]
    [InlineData("'solver': 'ipndm', 'order': 1", 1)]
    [InlineData("'solver': 'ipndm', 'order': 2", 2)]
    [InlineData("'solver': 'ipndm', 'order': 3", 3)]
    [InlineData("'solver': 'ipndm', 'order': 4", 4)]
    public void Past_its_first_steps_a_multistep_solver_has_its_order(string keys, double order)
    {
        // How far the ratio of y to the exact solution drifts between two levels.
        double Drift(int steps)
        {
            var rho = keys.Contains("ipndm", StringComparison.Ordinal) ? 1 : 1000;
            var sampler = Over(steps, $"{keys}, 'rho': {rho}");
            var states = States(sampler.Stages(), y: 1, slot: null);
            double Ratio(int i) => states[i] / double.Hypot(Math.Sqrt(Variance), sampler.Levels[i]);
            return Math.Abs((Ratio(steps / 2) / Ratio(steps / 4)) - 1);
        }

        Assert.Equal(order, Math.Log(Drift(256) / Drift(1024), 4), 0.15);
    }

    [Fact]
    public void Rmd_multistep_has_the_order_of_rmd()
    {
        // It cannot stop early. So look at the state on the last level but one, which it keeps in m1.
        double Error(int steps)
        {
            var sampler = SamplerOf(
                $"'solver': 'rmd-multistep', 'steps': {steps}, 'sigmaMin': {SigmaMin}, 'sigmaMax': {SigmaMax}"
            );
            var exact = Flow(to: sampler.Levels[^3]);
            return RootMeanSquare(seed => States(sampler.Plan.StagesFor(seed), 1, null, Term.M(1))[^1] - exact);
        }

        Assert.Equal(1.5, Math.Log(Error(64) / Error(256), 4), 0.1);
    }

    [Theory]
    [InlineData("euler", 1)]
    [InlineData("exponential-euler", 1)]
    [InlineData("ddim", 1)]
    [InlineData("ddpm", 1)]
    [InlineData("rmd", 2)]
    public void The_error_of_the_variance_on_the_sde_falls_at_the_solvers_weak_order(string solver, double order)
    {
        double Error(int steps)
        {
            var variance = Variance + (SigmaMax * SigmaMax);
            foreach (var step in Over(steps, $"'solver': '{solver}', 'process': 'ou', 'eta': 1").Plan.Steps)
            {
                var overMidpoints = Enumerable.Range(0, 200).Select(i => step.StagesAt((i + 0.5) / 200));
                variance = overMidpoints.Average(stages => VarianceAfter(stages, variance));
            }

            return Math.Abs(variance - Variance - (SigmaMin * SigmaMin));
        }

        Assert.Equal(order, Math.Log(Error(64) / Error(256), 4), 0.1);
    }

    private static double OrderOnOde(string keys)
    {
        double Error(int steps)
        {
            var plan = Over(steps, keys).Plan;
            double ErrorOf(ulong seed) => States(plan.StagesFor(seed), y: 1, slot: null)[^1] - Flow(to: SigmaMin);
            return plan.IsFixed ? Math.Abs(ErrorOf(0)) : RootMeanSquare(ErrorOf);
        }

        return Math.Log(Error(64) / Error(256), 4);
    }

    /// <summary>Where the ODE takes y = 1 from the highest level.</summary>
    private static double Flow(double to) => Math.Sqrt((Variance + (to * to)) / (Variance + (SigmaMax * SigmaMax)));

    private static double RootMeanSquare(Func<ulong, double> ofSeed) =>
        Math.Sqrt(Enumerable.Range(0, 400).Average(seed => Math.Pow(ofSeed((ulong)seed), 2)));

    private static Sampler Over(int steps, string keys) =>
        SamplerOf(
            $"{keys}, 'schedule': 'edm', 'steps': {steps}, "
                + $"'sigmaMin': {SigmaMin}, 'sigmaMax': {SigmaMax}, 'stopEarly': true"
        );

    private static double VarianceAfter(Stage[] step, double variance) =>
        Math.Pow(States(step, Math.Sqrt(variance), slot: null)[^1], 2)
        + Math.Pow(States(step, y: 0, NoiseSlot.Z1)[^1], 2)
        + Math.Pow(States(step, y: 0, NoiseSlot.Z2)[^1], 2);

    /// <summary>
    /// A tensor, by default y, at the start and after each stage. One slot's normal is 1, and the others 0.
    /// </summary>
    private static List<double> States(IEnumerable<Stage> stages, double y, NoiseSlot? slot, Term watched = default)
    {
        var values = new double[Term.Count];
        values[Term.Y.Index] = y;
        List<double> states = [values[watched.Index]];
        foreach (var stage in stages)
        {
            Draw[] draws = [stage.Noise.First, stage.Noise.Second];
            values[Term.Z.Index] = draws.Where(draw => draw.Slot == slot).Sum(draw => draw.Weight);
            values[Term.D.Index] = values[Term.Y.Index] * Variance / (Variance + (stage.Sigma * stage.Sigma));

            double[] old = [.. values];
            foreach (var coefficient in stage.Coefficients)
            {
                values[coefficient.Target.Index] = 0;
            }

            foreach (var (target, source, weight) in stage.Coefficients)
            {
                values[target.Index] += weight * old[source.Index];
            }

            states.Add(values[watched.Index]);
        }

        return states;
    }
}
