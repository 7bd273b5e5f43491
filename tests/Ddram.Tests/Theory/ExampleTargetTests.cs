using Ddram.Models;
using Ddram.Models.Builtin;
using Ddram.Sampling;
using Microsoft.ML.OnnxRuntime;

namespace Ddram.Tests.Theory;

public sealed class ExampleTargetTests
{
    /// <summary>
    /// Each target's first coordinate, as the paper states it: a density, and how far to integrate it.
    /// </summary>
    private static readonly Dictionary<string, (Func<double, double> Density, double Radius)> Laws = new()
    {
        ["gaussian"] = (x => Math.Exp(-x * x / 0.02), 4),
        ["box"] = (_ => 1, 1),
        ["lipschitz"] = (x => Math.Exp((-x * x / 2) + Math.Abs(x)), 12),
        ["concave"] = (x => Math.Exp(x * x / 2), 1),
        ["mixture"] = (x => Math.Exp(-(x - 2) * (x - 2) / 2) + Math.Exp(-(x + 2) * (x + 2) / 2), 12),
        ["double-well"] = (x => Math.Exp(-((x * x) - 1) * ((x * x) - 1)), 4),
    };

    public static TheoryData<string> Smooth => [.. Laws.Keys];

    [Theory]
    [MemberData(nameof(Smooth))]
    public void The_denoiser_and_the_variance_agree_with_direct_integration(string name)
    {
        var (density, radius) = Laws[name];
        var grid = Enumerable
            .Range(0, 100_000)
            .Select(i => radius * (((i + 0.5) / 50_000) - 1))
            .Select(x => (X: x, Mass: density(x)))
            .ToArray();
        var variance = grid.Sum(point => point.Mass * point.X * point.X) / grid.Sum(point => point.Mass);
        var denoiser = Load(name);
        Assert.Equal(variance, denoiser.Target!.Covariance()[0], 1e-6);

        foreach (var sigma in new[] { 0.01, 0.1, 0.7, 5, 80 })
        {
            double[] ys =
            [
                .. new[] { -1.8, -0.6, 0, 0.003, 1.1, 1.75 }.Select(z => z * Math.Sqrt(variance + (sigma * sigma))),
            ];
            foreach (var (y, found) in ys.Zip(Denoise(denoiser, ys, sigma)))
            {
                var nearest = grid.Min(point => Math.Abs(point.X - y));
                double Weight((double X, double Mass) point) =>
                    point.Mass
                    * Math.Exp(((nearest * nearest) - ((point.X - y) * (point.X - y))) / (2 * sigma * sigma));
                Assert.Equal(grid.Sum(point => Weight(point) * point.X) / grid.Sum(Weight), found, 2e-5);
            }
        }
    }

    [Fact]
    public void The_two_point_masses_denoise_to_a_hyperbolic_tangent()
    {
        double[] ys = [-2, -0.1, 0, 0.3, 1];
        Assert.Equal(ys.Select(y => Math.Tanh(y / 0.25)), Denoise(Load("two-points"), ys, 0.5), (a, b) =>
            Math.Abs(a - b) < 1e-6
        );
    }

    [Theory]
    [MemberData(nameof(Smooth))]
    public void The_smoothness_bound_holds_as_the_time_goes_to_zero(string name) =>
        Assert.All(new[] { 2, 0.5, 0.05, 0.005, 0.0005 }, time => Assert.InRange(Smoothness(name, time), 0, 1.5));

    [Fact]
    public void The_smoothness_bound_fails_for_two_point_masses() =>
        Assert.All(new[] { 0.05, 0.005, 0.0005 }, time =>
            Assert.InRange(Smoothness("two-points", time) * 2 * time, 0.8, 1.1)
        );

    [Theory]
    [InlineData("box")]
    [InlineData("double-well")]
    public void A_product_target_samples_finitely_over_the_widest_range(string name)
    {
        using var session = new SamplingSession(Load(name), Device.Cpu());
        var sampler = new Sampler(
            new SamplerOptions
            {
                Solver = "dpmpp-2m",
                Schedule = "ve",
                SigmaMin = 1e-9,
                SigmaMax = 1e12,
                Steps = 200,
            }
        );
        Assert.All(
            session.Sample(sampler, new ulong[] { 1, 2, 3, 4 }, cancellation: TestContext.Current.CancellationToken),
            x => Assert.InRange(x, -2.6, 2.6)
        );
    }

    [Theory]
    [InlineData("builtin:box", "with its dimension")]
    [InlineData("builtin:cube-3", "double-well")]
    [InlineData("builtin:box-0", "from 1 to")]
    public void A_wrong_name_or_dimension_is_refused(string name, string advice) =>
        Assert.Contains(
            advice,
            Assert.Throws<InvalidDataException>(() => Denoiser.Load(Builtins.Open(name, "model"))).Message,
            StringComparison.Ordinal
        );

    private static Denoiser Load(string name) => Denoiser.Load(Builtins.Open($"builtin:{name}-2", "model"));

    /// <summary>
    /// β̃₀ at an OU time: the relative score's steepest slope times 1 − e^{−2t}, which is |D′ − e^{−2t}|.
    /// </summary>
    private static double Smoothness(string name, double time)
    {
        var variance = Math.Exp(2 * time) - 1;
        var step = Math.Min(variance / 4, 0.01);
        double[] ys = [.. Enumerable.Range(-100, 201).SelectMany(i => new[] { (i * 0.03) - step, (i * 0.03) + step })];
        return Denoise(Load(name), ys, Math.Sqrt(variance))
            .Chunk(2)
            .Max(pair => Math.Abs(((pair[1] - pair[0]) / (2 * step)) - Math.Exp(-2 * time)));
    }

    /// <summary>The first coordinate of D((y, 0); σ).</summary>
    private static double[] Denoise(Denoiser denoiser, double[] ys, double sigma)
    {
        using var session = Device.Cpu().Open(denoiser.Model);
        using var x = OrtValue.CreateTensorValueFromMemory(
            ys.SelectMany(y => new[] { (float)y, 0 }).ToArray(),
            [ys.Length, 2]
        );
        using var sigmas = OrtValue.CreateTensorValueFromMemory(Array.ConvertAll(ys, _ => (float)sigma), [ys.Length]);
        using var options = new RunOptions();
        using var outputs = session.Run(options, ["x", "sigma"], [x, sigmas], ["denoised"]);
        return [.. outputs[0].GetTensorDataAsSpan<float>().ToArray().Chunk(2).Select(row => (double)row[0])];
    }
}
