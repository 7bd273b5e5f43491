using Ddram.Sampling;
using Ddram.Sampling.Noise;
using Ddram.Sampling.Steps;
using static Ddram.Sampling.Steps.Term;

namespace Ddram.Tests.Sampling;

/// <summary>
/// One step of length h on the OU process with eta 1, where the paper's Algorithm 1 gives everything in closed form.
/// </summary>
public sealed class MidpointTests
{
    private const double Start = 2;
    private const double H = 1.5;

    [Theory]
    [InlineData("weighted", 1)]
    [InlineData("weighted", 0.4)]
    [InlineData("uniform", 1)]
    [InlineData("uniform", 0.4)]
    public void Over_seeds_the_midpoint_follows_its_law(string law, double truncation)
    {
        const int Count = 20_000;
        var step = Step(law, truncation);
        var reach = truncation * H;
        double[] offsets =
        [
            .. Enumerable
                .Range(0, Count)
                .Select(seed => Offset(step.StagesAt(SeedNoise.Uniform((ulong)seed, 0, NoiseSlot.Midpoint))))
                .Order(),
        ];
        double Distribution(double s) => law == "uniform" ? s / reach : (Math.Exp(s) - 1) / (Math.Exp(reach) - 1);

        // Kolmogorov-Smirnov, at the level 0.001.
        var largestGap = offsets.Select((s, i) => Math.Abs(Distribution(s) - ((i + 0.5) / Count))).Max();
        Assert.InRange(largestGap, 0, 1.95 / Math.Sqrt(Count));
        Assert.All([offsets[0], offsets[^1]], s => Assert.InRange(s, 0, reach));
    }

    [Theory]
    [InlineData(0.001)]
    [InlineData(0.4)]
    [InlineData(0.999)]
    public void The_two_noises_have_the_covariance_of_one_brownian_path(double uniform)
    {
        var stages = Step("weighted", 1).StagesAt(uniform);
        var s = Offset(stages);

        // The weights of Z₁ and Z₂ in x = c·y, leaving out what passes through f.
        var midpoint = Math.Exp(s - Start) * stages[0][Y, Z] * stages[0].Noise.First.Weight;
        var shared = Math.Exp(H - Start) * stages[1][Y, M(1)] * stages[0][M(1), Z] * stages[0].Noise.First.Weight;
        var fresh = Math.Exp(H - Start) * stages[1][Y, Z] * stages[1].Noise.First.Weight;

        Assert.Equal((NoiseSlot.Z1, NoiseSlot.Z2), (stages[0].Noise.First.Slot, stages[1].Noise.First.Slot));
        Assert.Equal(1 - Math.Exp(-2 * s), midpoint * midpoint, 1e-10);
        Assert.Equal(1 - Math.Exp(-2 * H), (shared * shared) + (fresh * fresh), 1e-10);
        Assert.Equal(Math.Exp(s - H) - Math.Exp(-s - H), midpoint * shared, 1e-10);
    }

    private static double Offset(Stage[] stages) => Start - (Math.Log(1 + (stages[1].Sigma * stages[1].Sigma)) / 2);

    private static SolverStep Step(string law, double truncation) =>
        new Sampler(
            new SamplerOptions
            {
                Process = "ou",
                Eta = 1,
                Steps = 1,
                StopEarly = true,
                SigmaMax = Math.Sqrt(Math.Exp(2 * Start) - 1),
                SigmaMin = Math.Sqrt(Math.Exp(2 * (Start - H)) - 1),
                Midpoint = law,
                Truncation = truncation,
            }
        ).Plan.Steps.Single();
}
