using Ddram.Models.Checkpoints;
using Ddram.Models.Layers;
using Ddram.Models.Onnx;

namespace Ddram.Models.Families.Diffusers;

/// <summary>diffusers' UNet2DModel, the network of DDPM (Ho et al., 2020).</summary>
internal sealed class UNet2D(LayerBuilder layers, StateDict weights, UNetConfig config)
{
    private readonly Stack<Map> _skips = [];

    private int Levels => config.Widths.Length;

    public Map Apply(Map x, Value timestep, Value? labels)
    {
        var embedding = layers.Graph.In("time_embedding", () => Embed(timestep, labels));
        var blocks = new Blocks(layers, weights, config.Blocks, embedding);
        if (config.CentresInput)
        {
            x = x.With((x.Value * layers.Scalar(2)) - layers.Scalar(1));
        }

        x = blocks.Convolve("conv_in", x, config.Widths[0]);
        _skips.Push(x);
        for (var index = 0; index < Levels; index++)
        {
            x = Down(blocks, index, x);
        }

        if (config.HasMidBlock)
        {
            x = blocks.Mid("mid_block", x);
        }

        for (var index = 0; index < Levels; index++)
        {
            x = Up(blocks, index, x);
        }

        return blocks.Output(prefix: "", x, config.OutputChannels);
    }

    private Embedding Embed(Value timestep, Value? labels)
    {
        var count = config.Widths[0] / 2;
        var frequencies = Embedding.Frequencies(count, 10_000, steps: count - config.FrequencyShift);
        var waves = Embedding.Sinusoids(timestep, frequencies, sinesFirst: !config.CosinesFirst);
        if (waves.Width < config.Widths[0])
        {
            // An odd width ends in a zero.
            waves = new Embedding(
                layers.Graph.Node("Concat", [waves.Value, timestep * 0], ("axis", 1)),
                waves.Width + 1
            );
        }

        var hidden = waves.Through(weights.Linear("time_embedding.linear_1", StateDict.Any, waves.Width)).Silu();
        var embedding = hidden.Through(weights.Linear("time_embedding.linear_2", StateDict.Any, hidden.Width));
        if (labels is not null)
        {
            var table = weights.Take("class_embedding.weight", config.Classes, embedding.Width);
            embedding = embedding.Plus(Embedding.Lookup(labels, table, embedding.Width));
        }

        return embedding.Silu();
    }

    private Map Down(Blocks blocks, int index, Map x)
    {
        var name = $"down_blocks.{index}";
        for (var layer = 0; layer < config.LayersPerBlock; layer++)
        {
            x = blocks.Resnet($"{name}.resnets.{layer}", x, config.Widths[index]);
            if (config.DownAttends[index])
            {
                x = blocks.Attend($"{name}.attentions.{layer}", x);
            }

            _skips.Push(x);
        }

        if (index < Levels - 1)
        {
            // Even with a padding of 0, there are zeros below and to the right.
            var zeros = new Padding(Before: config.DownsamplePadding, After: 1);
            x = blocks.Convolve($"{name}.downsamplers.0.conv", x, x.Channels, stride: 2, padding: zeros);
            _skips.Push(x);
        }

        return x;
    }

    private Map Up(Blocks blocks, int index, Map x)
    {
        var name = $"up_blocks.{index}";
        for (var layer = 0; layer <= config.LayersPerBlock; layer++)
        {
            x = blocks.Resnet(
                $"{name}.resnets.{layer}",
                layers.Concat(x, _skips.Pop()),
                config.Widths[Levels - 1 - index]
            );
            if (config.UpAttends[index])
            {
                x = blocks.Attend($"{name}.attentions.{layer}", x);
            }
        }

        return index < Levels - 1 ? blocks.Upsample(name, x) : x;
    }
}
