using Ddram.Formats.Torch;
using Ddram.Models.Checkpoints;
using Ddram.Models.Layers;
using static Ddram.Models.Families.Edm2.MagnitudePreserving;

namespace Ddram.Models.Families.Edm2;

/// <summary>EDM2's residual block, with self-attention where it has heads.</summary>
internal sealed class Edm2Block(LayerBuilder layers, Module block, Embedding embedding)
{
    public Map Apply(Map input)
    {
        var isEncoder = block.Of("Block").Choice("flavor", "enc", "dec") == "enc";
        var x = Resample(input);
        if (isEncoder)
        {
            x = Shortcut(x, gain: 1);
            x = x.With(layers.RmsNorm(x.Value, axis: 1, x.Channels, Epsilon));
        }

        var (mainFactor, residualFactor) = Mix(block, "res_balance");
        var main = isEncoder ? layers.Scale(x, mainFactor) : Shortcut(x, mainFactor);
        x = layers.Add(main, Residual(x, residualFactor));

        var heads = block.Count("num_heads", least: 0);
        if (heads > 0)
        {
            x = layers.Graph.In("attention", () => Attend(x, heads));
        }

        return block.Setting("clip_act") is null ? x : layers.Clamp(x, block.Number("clip_act"));
    }

    private Map Resample(Map x)
    {
        var mode = block.Choice("resample_mode", "keep", "up", "down");
        if (mode == "keep")
        {
            return x;
        }

        var taps = (block.Setting("resample_filter") as IList<object?>)?.Take(16).Select(PyObject.Number).ToList();
        if (taps is not [1, 1])
        {
            throw block.Unsupported($"its 'resample_filter' is [{string.Join(", ", taps ?? [])}], and not [1, 1]");
        }

        return mode == "up" ? layers.Upsample(x) : layers.Downsample(x);
    }

    /// <summary>gain·x, through a 1×1 convolution where the block changes the width.</summary>
    private Map Shortcut(Map x, double gain) =>
        block.Find("conv_skip") is { } skip
            ? layers.Convolve(x, Convolution(skip, x.Channels, size: 1, gain))
            : layers.Scale(x, gain);

    private Map Residual(Map x, double gain)
    {
        var hidden = layers.Convolve(x.Silu(), Convolution(block["conv_res0"], x.Channels, size: 3, SiluGain));
        var linear = Linear(block["emb_linear"], embedding.Width, SiluGain * Gain(block, "emb_gain"), hidden.Channels);
        var scales = layers.Narrow(embedding.Through(linear).OverPixels() + 1);
        var activated = hidden.With(hidden.Value * scales).Silu();
        return layers.Convolve(activated, Convolution(block["conv_res1"], hidden.Channels, size: 3, SiluGain * gain));
    }

    private Map Attend(Map x, int heads)
    {
        var (mainFactor, attentionFactor) = Mix(block, "attn_balance");
        var qkv = layers.Convolve(x, Convolution(block["attn_qkv"], x.Channels, size: 1, gain: 1));
        var headWidth = qkv.Channels / 3 / heads;
        var attended = layers.AttendOverPixels(qkv, heads, QkvOrder.Interleaved, prepare: part =>
            layers.RmsNorm(part, axis: 2, headWidth, Epsilon)
        );
        var projection = Convolution(block["attn_proj"], attended.Channels, size: 1, attentionFactor);
        return layers.Add(layers.Scale(x, mainFactor), layers.Convolve(attended, projection));
    }
}
