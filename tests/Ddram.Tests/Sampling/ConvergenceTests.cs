using Ddram.Sampling;
using Ddram.Sampling.Noise;
using Ddram.Sampling.Steps;

namespace Ddram.Tests.Sampling;

/// <summary>Runs plans in float64 on a Gaussian target, whose denoiser is linear and whose flow is known.</summary>
public sealed class ConvergenceTests
{
    private const double Variance = 0.09,
        SigmaMax = 3,
        SigmaMin = 0.1;

    public static MatrixTheoryData<string, string> SolversOnProcesses =>
        new(["euler", "exponential-euler", "heun", "rmd"], ["edm", "ve", "vp", "ou"]);

    [Theory]
    [MemberData(nameof(SolversOnProcesses))]
    public void The_error_on_the_ode_falls_at_the_solvers_order(string solver, string process)
    {
        var exact = Math.Sqrt((Variance + (SigmaMin * SigmaMin)) / (Variance + (SigmaMax * SigmaMax)));
        double Error(int steps)
        {
            var plan = PlanOf(solver, process, steps, eta: 0);
            return Math.Sqrt(
                Enumerable
                    .Range(0, 1000)
                    .Average(seed =>
                        Math.Pow(
                            exact
                                - plan.Steps.Select(
                                        (step, i) =>
                                            Run(
                                                step.Stages(SeedNoise.Uniform((ulong)seed, i, NoiseSlot.Midpoint)),
                                                1,
                                                null
                                            )
                                    )
                                    .Aggregate((product, factor) => product * factor),
                            2
                        )
                    )
            );
        }

        Assert.Equal(
            solver switch
            {
                "heun" => 2,
                "rmd" => 1.5,
                _ => 1,
            },
            Math.Log(Error(64) / Error(256), 4),
            0.1
        );
    }

    [Theory]
    [InlineData("euler", 1)]
    [InlineData("exponential-euler", 1)]
    [InlineData("rmd", 2)]
    public void The_error_of_the_variance_on_the_sde_falls_at_the_solvers_weak_order(string solver, double order)
    {
        double Error(int steps)
        {
            var variance = Variance + (SigmaMax * SigmaMax);
            foreach (var step in PlanOf(solver, "ou", steps, eta: 1).Steps)
            {
                variance = Enumerable
                    .Range(0, 200)
                    .Select(i => step.Stages((i + 0.5) / 200))
                    .Average(stages =>
                        Math.Pow(Run(stages, Math.Sqrt(variance), null), 2)
                        + Math.Pow(Run(stages, 0, NoiseSlot.Z1), 2)
                        + Math.Pow(Run(stages, 0, NoiseSlot.Z2), 2)
                    );
            }

            return Math.Abs(variance - Variance - (SigmaMin * SigmaMin));
        }

        Assert.Equal(order, Math.Log(Error(64) / Error(256), 4), 0.1);
    }

    private static SamplingPlan PlanOf(string solver, string process, int steps, double eta) =>
        new Sampler(
            new SamplerOptions
            {
                Solver = solver,
                Process = process,
                Schedule = "edm",
                Steps = steps,
                Eta = eta,
                SigmaMin = SigmaMin,
                SigmaMax = SigmaMax,
                StopEarly = true,
            }
        ).Plan;

    /// <summary>One step from y, with the normal of one slot at 1 and the others at 0.</summary>
    private static double Run(Stage[] stages, double y, NoiseSlot? slot)
    {
        double m = 0;
        foreach (var (sigma, nextY, nextM, noise) in stages)
        {
            var d = y * Variance / (Variance + (sigma * sigma));
            var z =
                (noise.First.Slot == slot ? noise.First.Weight : 0)
                + (noise.Second.Slot == slot ? noise.Second.Weight : 0);
            double Apply(Row row) => (row.Y * y) + (row.M * m) + (row.D * d) + (row.Z * z);
            (y, m) = (Apply(nextY), Apply(nextM));
        }

        return y;
    }
}
