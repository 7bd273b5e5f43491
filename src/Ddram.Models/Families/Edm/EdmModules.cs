using Ddram.Models.Checkpoints;
using Ddram.Models.Layers;
using Ddram.Models.Onnx;

namespace Ddram.Models.Families.Edm;

/// <summary>Reads EDM's small modules as the shared layers take them.</summary>
internal static class EdmModules
{
    /// <param name="outputs">The width that the layer must give, if that is known.</param>
    public static Kernel AsLinear(this Module module, int inputs, long outputs = StateDict.Any)
    {
        var weight = module.Of("Linear").Tensor("weight", outputs, inputs);
        var width = (int)weight.Shape[0];
        return new Kernel(weight.ToFloats(), width, inputs, Size: 1, module.OptionalTensor("bias", width)?.ToFloats());
    }

    public static GroupNorm AsGroupNorm(this Module module, int channels) =>
        new(
            module.Of("GroupNorm").Count("num_groups"),
            module.Number("eps"),
            module.Tensor("weight", channels).ToFloats(),
            module.Tensor("bias", channels).ToFloats()
        );

    public static Embedding Through(this Embedding embedding, Module linear) =>
        embedding.Through(linear.AsLinear(embedding.Width));

    public static Embedding EmbedNoise(Module module, Value level, bool sinesFirst)
    {
        var frequencies = module.Kind switch
        {
            "FourierEmbedding" => Fourier(module),
            "PositionalEmbedding" => Positional(module),
            _ => throw module.Unsupported($"there is a {module.Kind}"),
        };
        return Embedding.Sinusoids(level, frequencies, sinesFirst);
    }

    /// <summary>Adds the class's own embedding, in a conditional network.</summary>
    /// <param name="scale">The factor on the one-hot labels, given their number.</param>
    public static Embedding WithLabels(this Embedding embedding, Module network, Value? labels, Func<int, double> scale)
    {
        if (labels is null)
        {
            return network.Find("map_label") is null
                ? embedding
                : throw network.Unsupported("a network without classes takes labels");
        }

        var map = network["map_label"];
        var classes = map.Count("in_features");
        var oneHot = new Embedding(labels * scale(classes), classes);
        return embedding.Plus(oneHot.Through(map.AsLinear(classes, embedding.Width)));
    }

    private static float[] Fourier(Module module) =>
        Array.ConvertAll(module.Tensor("freqs", StateDict.Any).ToFloats(), frequency => MathF.Tau * frequency);

    private static float[] Positional(Module module)
    {
        var count = module.Count("num_channels", least: 4) / 2;
        var steps = module.Flag("endpoint") ? count - 1 : count;
        return Embedding.Frequencies(count, module.Number("max_positions"), steps);
    }
}
