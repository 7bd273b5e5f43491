using System.Numerics.Tensors;
using Ddram.Sampling;
using Ddram.Sampling.Inputs;
using Ddram.Sampling.Solvers;

namespace Ddram.Models.Fusion;

/// <summary>A short run by which two forms of a graph, or two devices, are compared.</summary>
internal static class TrialTask
{
    public const int Calls = 2;

    /// <summary>In float32, a larger error than this is not rounding.</summary>
    public const double Float32Tolerance = 1e-4;

    // At a high level the state is nearly all noise, which would hide an error of the network.
    private const double HighestLevel = 2;

    /// <summary>Two Euler steps, which end close to the network's answer at the first level.</summary>
    public static Sampler SamplerFor(Denoiser denoiser, bool guides)
    {
        var range = denoiser.NoiseRange;
        var fitsRange = !(HighestLevel <= range.Min || HighestLevel > range.Max);
        var options = new SamplerOptions
        {
            Solver = denoiser.IsMeanFlow ? MeanFlow.Solver : "euler",
            Schedule = "edm",
            Steps = Calls,
            SigmaMax = fitsRange ? HighestLevel : null,
            Guidance = guides ? new Guidance { Scale = 1.5 } : null,
        };
        return new Sampler(options, range);
    }

    public static SamplingTask For(Denoiser denoiser, bool guides, IReadOnlyList<InputRows> inputs)
    {
        var sampler = SamplerFor(denoiser, guides);
        return new SamplingTask(sampler.Plan, sampler.Guidance, inputs);
    }

    /// <summary>The seeds of the batch of this number.</summary>
    public static ulong[] Seeds(int number, int batch) =>
        [.. Enumerable.Range(number * batch, batch).Select(seed => (ulong)seed)];

    /// <summary>The distance between two results, relative to the expected one's size.</summary>
    public static float RelativeError(float[] actual, float[] expected) =>
        TensorPrimitives.Distance<float>(actual, expected) / TensorPrimitives.Norm<float>(expected);
}
