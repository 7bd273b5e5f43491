using Ddram.Models.Onnx;
using Ddram.Sampling.Inputs;
using Ddram.Sampling.Targets;

namespace Ddram.Models.Targets;

/// <summary>A mixture's exact denoiser: each component's posterior mean, weighted by its responsibility.</summary>
internal static class MixtureGraph
{
    public static ModelProto Build(GaussianMixture mixture)
    {
        var graph = GraphBuilder.Create("gaussian-mixture");
        var components = mixture.Components;
        var dimension = mixture.Dimension;

        // The axes are sample, component and coordinate.
        var x = graph.Input("x", ElementType.Float32, GraphBuilder.Batch, dimension).Reshape(-1, 1, dimension);
        var sigma = graph.Input("sigma", ElementType.Float32, GraphBuilder.Batch).Reshape(-1, 1, 1);
        var means = graph.Constant(
            [.. components.SelectMany(c => c.Mean.Select(mean => (float)mean))],
            components.Count,
            dimension
        );
        var variances = graph.Constant(
            [.. components.SelectMany(c => c.Std.Select(std => (float)(std * std)))],
            components.Count,
            dimension
        );
        var logWeights = graph.Constant([.. components.Select(c => (float)Math.Log(c.Weight))], components.Count, 1);

        var noisyVariances = variances + (sigma * sigma);
        var offset = x - means;
        var scaledOffset = offset / noisyVariances;
        var logLikelihoods = ((offset * scaledOffset) + noisyVariances.Apply("Log")).Sum(2, keep: true) * -0.5;
        var responsibility = (logWeights + logLikelihoods).Apply("Softmax", ("axis", 1));
        var posteriorMeans = means + (variances * scaledOffset);
        graph.Output("denoised", (responsibility * posteriorMeans).Sum(1, keep: false), GraphBuilder.Batch, dimension);
        return graph.Model;
    }
}
