using Ddram.Models.Checkpoints;
using Ddram.Models.Layers;
using Ddram.Models.Onnx;
using static Ddram.Models.Families.Edm2.MagnitudePreserving;

namespace Ddram.Models.Families.Edm2;

/// <summary>EDM2's U-Net.</summary>
internal sealed class Edm2UNet(LayerBuilder layers, Module unet)
{
    private GraphBuilder Graph => layers.Graph;

    public Map Apply(Map input, Value level, Value? labels, int classes)
    {
        var embedding = Graph.In("embedding", () => Embed(level, labels, classes));
        var x = WithChannelOfOnes(input);
        var skips = new Stack<Map>();
        foreach (var (name, module) in unet["enc"].Children)
        {
            x = Graph.In($"enc/{name}", () =>
                module.Kind == "MPConv"
                    ? layers.Convolve(x, Convolution(module, x.Channels, size: 3, gain: 1))
                    : new Edm2Block(layers, module, embedding).Apply(x)
            );
            skips.Push(x);
        }

        foreach (var (name, module) in unet["dec"].Children)
        {
            var takesSkip = name.Contains("block", StringComparison.Ordinal);
            x = Graph.In($"dec/{name}", () =>
                new Edm2Block(layers, module, embedding).Apply(takesSkip ? Join(x, skips) : x)
            );
        }

        var last = Convolution(unet["out_conv"], x.Channels, size: 3, Gain(unet, "out_gain"));
        if (last.Outputs != input.Channels)
        {
            throw unet.Unsupported($"it gives {last.Outputs} channels, and takes {input.Channels}");
        }

        return Graph.In("out_conv", () => layers.Convolve(x, last));
    }

    /// <summary>The embedding after its SiLU. The layers that take it apply <see cref="SiluGain"/>.</summary>
    private Embedding Embed(Value level, Value? labels, int classes)
    {
        var fourier = unet["emb_fourier"].Of("MPFourier");
        var frequencies = fourier.Tensor("freqs", StateDict.Any).ToFloats();
        var count = frequencies.Length;
        var phases = fourier.Tensor("phases", count).ToFloats();
        var angles = (level * Graph.Constant(frequencies, count)) + Graph.Constant(phases, count);
        var cosines = new Embedding(angles.Apply("Cos"), count);
        if (labels is null)
        {
            return cosines.Through(Linear(unet["emb_noise"], count, Math.Sqrt(2))).Silu();
        }

        var (noiseFactor, labelFactor) = Mix(unet, "label_balance");
        var noise = cosines.Through(Linear(unet["emb_noise"], count, Math.Sqrt(2) * noiseFactor));
        var labelLayer = Linear(unet["emb_label"], classes, Math.Sqrt(classes) * labelFactor, noise.Width);
        return noise.Plus(new Embedding(labels, classes).Through(labelLayer)).Silu();
    }

    // No layer has a bias, and this channel stands in for one.
    private Map WithChannelOfOnes(Map x)
    {
        var padded = Graph.Node("Pad", [x.Value, Graph.Integers(0, 0, 0, 0, 0, 1, 0, 0), layers.Scalar(1)]);
        return x with { Value = padded, Channels = x.Channels + 1 };
    }

    /// <summary>Joins the newest skip connection, so that each side's share does not depend on its width.</summary>
    private Map Join(Map x, Stack<Map> skips)
    {
        if (!skips.TryPop(out var skip))
        {
            throw layers.Misfit("no skip connection is left");
        }

        var (mainFactor, skipFactor) = Mix(unet, "concat_balance");
        double channels = x.Channels + skip.Channels;
        return layers.Concat(
            layers.Scale(x, mainFactor * Math.Sqrt(channels / x.Channels)),
            layers.Scale(skip, skipFactor * Math.Sqrt(channels / skip.Channels))
        );
    }
}
