using Ddram.Models.Checkpoints;
using Ddram.Models.Folders;
using Ddram.Models.Layers;

namespace Ddram.Models.Families.Diffusers;

/// <summary>
/// The decoder of diffusers' AutoencoderKL, the autoencoder of latent diffusion (Rombach et al., 2022).
/// </summary>
internal sealed class AutoencoderKL
{
    private readonly BlockSettings _settings;
    private readonly int[] _widths;
    private readonly int _layersPerBlock;
    private readonly int _imageChannels;
    private readonly bool _hasFirstConvolution;

    public AutoencoderKL(JsonConfig config)
    {
        _widths = BlockSettings.WidthsIn(config);
        var types = config.Choices("up_block_types", "UpDecoderBlock2D");
        BlockSettings.CheckLevels(config, "up_block_types", types.Length, _widths.Length);
        _layersPerBlock = BlockSettings.LayersIn(config, absent: 1);
        _settings = BlockSettings.From(config) with
        {
            MidAttends = config.Flag("mid_block_add_attention", absent: true),
        };
        _imageChannels = config.Count("out_channels", 3);
        _hasFirstConvolution = config.Flag("use_post_quant_conv", absent: true);
        LatentChannels = config.Count("latent_channels", 4);
        ScalingFactor = config.Positive("scaling_factor", 0.18215);
        ShiftFactor = config.Has("shift_factor") ? config.Number("shift_factor", 0) : 0;
        if (config.Has("latents_mean") || config.Has("latents_std"))
        {
            Statistics = (PerChannel(config, "latents_mean"), PerChannel(config, "latents_std"));
            if (ShiftFactor != 0)
            {
                throw config.Refusal("shift_factor", "It cannot stand beside 'latents_mean'.");
            }
        }
    }

    public int LatentChannels { get; }

    /// <summary>In diffusers, a model's sample is (latent − <see cref="ShiftFactor"/>) times this.</summary>
    public double ScalingFactor { get; }

    public double ShiftFactor { get; }

    /// <summary>If it has these, each channel is standardised by them before it is scaled.</summary>
    public (double[] Means, double[] Spreads)? Statistics { get; }

    public Map Decode(LayerBuilder layers, StateDict weights, Map latents)
    {
        var blocks = new Blocks(layers, weights, _settings, embedding: null);
        var x = _hasFirstConvolution ? blocks.Convolve("post_quant_conv", latents, LatentChannels, size: 1) : latents;
        x = blocks.Convolve("decoder.conv_in", x, _widths[^1]);
        x = blocks.Mid("decoder.mid_block", x);
        foreach (var (index, width) in Enumerable.Reverse(_widths).Index())
        {
            var name = $"decoder.up_blocks.{index}";
            for (var layer = 0; layer <= _layersPerBlock; layer++)
            {
                x = blocks.Resnet($"{name}.resnets.{layer}", x, width);
            }

            if (index < _widths.Length - 1)
            {
                x = blocks.Upsample(name, x);
            }
        }

        var image = blocks.Output("decoder.", x, _imageChannels);
        weights.RefuseUnused("an AutoencoderKL with these settings", "encoder.", "quant_conv.");
        return image;
    }

    private double[] PerChannel(JsonConfig config, string key)
    {
        double[] values = config.IsList(key) ? config.Numbers(key) : [];
        return values.Length == LatentChannels
            ? values
            : throw config.Refusal(key, $"'latents_mean' and 'latents_std' must each be {LatentChannels} numbers.");
    }
}
