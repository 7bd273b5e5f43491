using Ddram.Models.Checkpoints;
using Ddram.Models.Layers;

namespace Ddram.Models.Families.Edm;

/// <summary>
/// The residual block that all three of EDM's networks share, with self-attention where it has heads.
/// </summary>
internal sealed class UNetBlock(LayerBuilder layers, Module block, Embedding embedding)
{
    public Map Apply(Map x)
    {
        block.Of("UNetBlock");
        var activated = layers.Normalise(x, block["norm0"].AsGroupNorm(x.Channels), after: Elementwise.Silu);
        var hidden = block.Flag("adaptive_scale") ? ScaleByEmbedding(activated) : AddEmbedding(activated);
        var skip = block.Find("skip") is { } module ? new Conv2d(layers, module) : null;
        var result = Residual(new Conv2d(layers, block["conv1"]), hidden, skip, x);

        var heads = block.Count("num_heads", least: 0);
        if (heads == 0)
        {
            return result;
        }

        var attended = layers.Graph.In("attention", () => Attend(result, heads));
        return Residual(new Conv2d(layers, block["proj"]), attended, skip: null, result);
    }

    /// <summary>The first convolution and the second norm, as in ADM.</summary>
    private Map ScaleByEmbedding(Map x)
    {
        var hidden = new Conv2d(layers, block["conv0"]).Apply(x);
        var both = embedding.Through(block["affine"].AsLinear(embedding.Width, 2 * hidden.Channels));
        var norm = block["norm1"].AsGroupNorm(hidden.Channels);
        return layers.Normalise(hidden, norm, after: y => both.ScaleAndShift(y).Silu());
    }

    /// <summary>The first convolution and the second norm, as in DDPM++ and NCSN++.</summary>
    private Map AddEmbedding(Map x)
    {
        var first = new Conv2d(layers, block["conv0"]);
        var kernel = first.Kernel;
        var affine = block["affine"].AsLinear(embedding.Width, first.Outputs);
        if (layers.Rewrites && kernel is not null)
        {
            // The embedding is added straight after the convolution's bias, so it can carry that too.
            affine = affine.Plus(kernel.Bias);
            kernel = kernel with { Bias = null };
        }

        var shift = embedding.Through(affine).OverPixels();
        var norm = block["norm1"].AsGroupNorm(first.Outputs);
        return layers.Normalise(first.Apply(x, kernel), norm, before: y => y + shift, after: Elementwise.Silu);
    }

    /// <summary>skip_scale·(last(hidden) + skip(x)).</summary>
    private Map Residual(Conv2d last, Map hidden, Conv2d? skip, Map x)
    {
        var scale = block.Number("skip_scale");
        if (!layers.Rewrites || last.Kernel is not { } kernel || (skip?.Outputs ?? x.Channels) != last.Outputs)
        {
            return layers.Scale(layers.Add(last.Apply(hidden), skip?.Apply(x) ?? x), scale);
        }

        // The scale goes into the weights, and both biases into the cheaper branch.
        var scaled = kernel.Times(scale);
        var main = last.Apply(hidden, scaled with { Bias = null });
        if (skip?.Kernel is { } skipKernel)
        {
            return layers.Add(main, skip.Apply(x, skipKernel.Times(scale).Plus(scaled.Bias)));
        }

        var shortcut = skip?.Apply(x) ?? x;
        var scales = Elementwise.Filled(last.Outputs, scale);
        var shifts = scaled.Bias ?? new float[last.Outputs];
        return layers.Add(main, shortcut.With(layers.PerChannel(shortcut.Value, layers.Type, scales, shifts)));
    }

    private Map Attend(Map x, int heads)
    {
        var normalised = layers.Normalise(x, block["norm2"].AsGroupNorm(x.Channels));
        return layers.AttendOverPixels(new Conv2d(layers, block["qkv"]).Apply(normalised), heads, QkvOrder.Interleaved);
    }
}
