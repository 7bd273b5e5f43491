using System.Runtime.InteropServices;
using Ddram.Formats;
using Ddram.Metrics;
using Ddram.Models.Onnx;
using Ddram.Sampling.Inputs;
using Ddram.Tests.Formats;
using Ddram.Tests.Models;

namespace Ddram.Tests.Cli;

/// <summary>The manual's three promises for <c>class: balanced</c>, on classes that lie far apart.</summary>
public sealed class BalancedClassTests : IDisposable
{
    private const int Classes = 4;
    private const int Seeds = 800;

    private readonly RunFixture _run = new();

    public BalancedClassTests()
    {
        _run.Folder.Write("classes.onnx", TestModels.Denoiser([Classes], DenoiseAroundTheLabel));

        // The reference is unlike the samples in one class's direction, so that the classes differ in influence.
        var covariance = new double[Classes * Classes];
        for (var i = 0; i < Classes; i++)
        {
            covariance[(i * Classes) + i] = 1;
        }

        using var file = File.Create(_run.Folder["reference.npz"]);
        new StatisticsFile([3, 0, 0, 0], covariance).Write(file);
    }

    public void Dispose() => _run.Dispose();

    [Fact]
    public async Task The_error_bar_is_the_spread_that_other_seeds_give()
    {
        var distances = new List<double>();
        var errors = new List<double>();
        for (var repeat = 0; repeat < 4; repeat++)
        {
            await RunAsync($"{repeat * Seeds}-{((repeat + 1) * Seeds) - 1}", "balanced", $"out{repeat}");
            distances.Add(Score($"out{repeat}", "frechet"));
            errors.Add(Score($"out{repeat}", "standardError"));
        }

        await RunAsync($"0-{Seeds - 1}", "null", "drawn");

        var (_, spread) = MeanAndStd.Of([.. distances]);
        Assert.InRange(errors.Average(), spread / 3, spread * 3);
        Assert.InRange(errors.Average(), 0, Score("drawn", "standardError") / 5);
    }

    [Fact]
    public async Task The_extrapolation_and_the_interval_allow_for_the_classes()
    {
        await RunAsync($"0-{Seeds - 1}", "balanced", "out");

        int[] strata = [.. Enumerable.Range(0, Seeds).Select(seed => seed % Classes)];
        var (first, firstInfluence) = Fit(run: 0, strata);
        var (second, secondInfluence) = Fit(run: 1, strata);
        var (unstratified, _) = Fit(run: 0, strata: []);
        var comparison = _run.Result().GetProperty("comparisons")[0];
        var (low, high) = Uncertainty.Interval(first - second, firstInfluence, secondInfluence, strata);

        Assert.Equal(first, Score("out", "extrapolated"), 1e-9);
        Assert.NotEqual(unstratified, first, 1e-6);
        Assert.Equal(
            high - low,
            comparison.GetProperty("high").GetDouble() - comparison.GetProperty("low").GetDouble(),
            1e-9
        );
    }

    /// <summary>Exact for N(3 × the one-hot label, 1/100).</summary>
    private static Value DenoiseAroundTheLabel(Value x, Value sigma)
    {
        var centre = x.Graph.Input("labels", ElementType.Float32, TestModels.Batch, Classes) * 3;
        return centre + ((x - centre) / ((sigma * sigma * 100) + 1));
    }

    private (double Extrapolated, double[] Influence) Fit(int run, int[] strata)
    {
        var rows = MemoryMarshal.Cast<byte, float>(_run.Array("samples.npy", run: run).Data);
        var reference = _run.Folder.Read("reference.npz").AsStatistics();
        var estimator = new FrechetEstimator(new Statistics(reference.Mean, reference.Covariance), Seeds, strata);
        estimator.Add(rows);
        var fit = estimator.Finish();
        var influence = new double[Seeds];
        fit.Influence(rows, influence);
        return (fit.Extrapolated!.Value, influence);
    }

    private async Task RunAsync(string seeds, string label, string output) =>
        await _run.RunAsync(
            $$"""
            model: classes.onnx
            seeds: {{seeds}}
            class: {{label}}
            sampler: {solver: [dpmpp-2m, rmd], nfe: 16}
            save: npy
            metrics: {extractor: identity, reference: reference.npz}
            """,
            output: output
        );

    private double Score(string output, string key) =>
        _run.Runs(output)[0].GetProperty("metrics")[0].GetProperty(key).GetDouble();
}
