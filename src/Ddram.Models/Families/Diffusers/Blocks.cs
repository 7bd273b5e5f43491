using Ddram.Models.Checkpoints;
using Ddram.Models.Layers;

namespace Ddram.Models.Families.Diffusers;

/// <summary>The layers that diffusers' U-Net and autoencoder share. Each is given the name of its tensors.</summary>
/// <param name="embedding">After its SiLU. The autoencoder has none.</param>
internal sealed class Blocks(LayerBuilder layers, StateDict weights, BlockSettings settings, Embedding? embedding)
{
    private static readonly string[] AttentionLayers = ["to_q", "to_k", "to_v", "to_out.0"];
    private static readonly string[] OldAttentionLayers = ["query", "key", "value", "proj_attn"];

    public Map Convolve(string name, Map x, int outputs, int size = 3, int stride = 1, Padding? padding = null) =>
        layers.Graph.In(name, () =>
            layers.Convolve(x, weights.Convolution(name, outputs, x.Channels, size), stride, padding)
        );

    public Map Upsample(string block, Map x) => Convolve($"{block}.upsamplers.0.conv", layers.Upsample(x), x.Channels);

    /// <summary>The last norm and convolution of a network.</summary>
    public Map Output(string prefix, Map x, int outputs) =>
        Convolve($"{prefix}conv_out", NormaliseAndActivate($"{prefix}conv_norm_out", x), outputs);

    public Map Mid(string name, Map x)
    {
        var factor = 1 / settings.MidDivisor;
        x = layers.Scale(Resnet($"{name}.resnets.0", x, x.Channels), factor);
        if (settings.MidAttends)
        {
            // With scale_shift, diffusers builds this layer without its norm, unless the groups are given.
            var attention = $"{name}.attentions.0";
            var hasNorm = !settings.ScalesByEmbedding || weights.Has($"{attention}.group_norm.weight");
            var groups = settings.MidAttentionGroups ?? settings.Groups;
            x = layers.Scale(Attend(attention, x, hasNorm ? groups : null), factor);
        }

        return layers.Scale(Resnet($"{name}.resnets.1", x, x.Channels), factor);
    }

    public Map Resnet(string name, Map x, int outputs) => layers.Graph.In(name, () =>
        {
            var first = weights.Convolution($"{name}.conv1", outputs, x.Channels, size: 3);
            var hidden = ConvolveAndCondition(name, NormaliseAndActivate($"{name}.norm1", x), first);
            var main = layers.Convolve(hidden, weights.Convolution($"{name}.conv2", outputs, outputs, size: 3));
            var shortcut =
                outputs == x.Channels
                    ? x
                    : layers.Convolve(x, weights.Convolution($"{name}.conv_shortcut", outputs, x.Channels, size: 1));
            return layers.Add(main, shortcut);
        });

    public Map Attend(string name, Map x) => Attend(name, x, settings.Groups);

    /// <param name="groups">Of its norm, or null if it has none.</param>
    private Map Attend(string name, Map x, int? groups) => layers.Graph.In(name, () =>
        {
            var parts = weights.Has($"{name}.query.weight") ? OldAttentionLayers : AttentionLayers;
            var inner = weights.Shape($"{name}.{parts[0]}.weight", StateDict.Any, x.Channels)[0];
            var heads = x.Channels / (settings.HeadWidth ?? x.Channels);
            if (heads == 0)
            {
                throw layers.Misfit($"'attention_head_dim' is {settings.HeadWidth}, which is more than the width");
            }

            var input = groups is { } count ? layers.Normalise(x, NormOf($"{name}.group_norm", x.Channels, count)) : x;
            var stacked = Kernel.Stack([
                .. parts[..3].Select(part => weights.Linear($"{name}.{part}", inner, x.Channels)),
            ]);
            var attended = layers.AttendOverPixels(layers.Convolve(input, stacked), heads, QkvOrder.Stacked);
            return layers.Add(x, layers.Convolve(attended, weights.Linear($"{name}.{parts[3]}", x.Channels, inner)));
        });

    /// <summary>A resnet's first convolution, and its second norm and activation, where the embedding enters.</summary>
    private Map ConvolveAndCondition(string name, Map x, Kernel first)
    {
        if (embedding is null)
        {
            return NormaliseAndActivate($"{name}.norm2", layers.Convolve(x, first));
        }

        var norm = NormOf($"{name}.norm2", first.Outputs, settings.Groups);
        if (settings.ScalesByEmbedding)
        {
            var both = embedding.Through(weights.Linear($"{name}.time_emb_proj", 2 * first.Outputs, embedding.Width));
            return layers.Normalise(layers.Convolve(x, first), norm, after: y => both.ScaleAndShift(y).Silu());
        }

        // The embedding is added straight after the convolution's bias, so it can carry that too.
        var projection = weights.Linear($"{name}.time_emb_proj", first.Outputs, embedding.Width).Plus(first.Bias);
        var shift = embedding.Through(projection).OverPixels();
        var hidden = layers.Convolve(x, first with { Bias = null });
        return layers.Normalise(hidden, norm, before: y => y + shift, after: Elementwise.Silu);
    }

    private Map NormaliseAndActivate(string name, Map x) =>
        layers.Normalise(x, NormOf(name, x.Channels, settings.Groups), after: Elementwise.Silu);

    private GroupNorm NormOf(string name, int channels, int groups) =>
        new(groups, settings.Epsilon, weights.Take($"{name}.weight", channels), weights.Take($"{name}.bias", channels));
}
