using Ddram.Models.Folders;
using Ddram.Sampling.Conventions;

namespace Ddram.Models.Families.Diffusers;

/// <summary>The settings of a UNet2DModel, checked. A value that is not implemented is refused by name.</summary>
internal sealed class UNetConfig
{
    private const int MostKeysNamed = 10;

    // Dropout is for training, the weights' shapes tell the next two, and a job may give a size of its own.
    private static readonly string[] KeysWithNoEffect =
    [
        "dropout",
        "time_embedding_dim",
        "num_train_timesteps",
        "sample_size",
    ];

    // diffusers' EMAModel saves its own settings among the network's.
    private static readonly string[] KeysOfAveraging =
    [
        "decay",
        "min_decay",
        "optimization_step",
        "update_after_step",
        "use_ema_warmup",
        "inv_gamma",
        "power",
        "foreach",
    ];

    /// <param name="size">The job's, which goes before the file's.</param>
    public UNetConfig(JsonConfig config, HeightAndWidth? size)
    {
        config.Choice("time_embedding_type", "positional");
        config.Choice("downsample_type", "conv");
        config.Choice("upsample_type", "conv");
        config.RequireUnset("class_embed_type");

        Widths = BlockSettings.WidthsIn(config);
        DownAttends = AttentionIn(config, "down_block_types", "DownBlock2D");
        UpAttends = AttentionIn(config, "up_block_types", "UpBlock2D");
        LayersPerBlock = BlockSettings.LayersIn(config, absent: 2);
        (Height, Width) = SizeIn(config, size);
        Channels = config.Count("in_channels", 3);
        OutputChannels = config.Count("out_channels", 3);
        if (OutputChannels != Channels && OutputChannels != 2 * Channels)
        {
            throw config.Refusal("out_channels", $"It must be 'in_channels', which is {Channels}, or twice that.");
        }

        Classes = config.OptionalCount("num_class_embeds") ?? 0;
        CentresInput = config.Flag("center_input_sample", absent: false);
        CosinesFirst = config.Flag("flip_sin_to_cos", absent: true);
        FrequencyShift = config.Number("freq_shift", 0);
        if (FrequencyShift >= Widths[0] / 2)
        {
            throw config.Refusal("freq_shift", "It must be less than half the first block's width.");
        }

        DownsamplePadding = config.Count("downsample_padding", 1, least: 0);
        if (DownsamplePadding > 1)
        {
            throw config.Unsupported("downsample_padding", "0", "1");
        }

        HasMidBlock = !config.IsNull("mid_block_type");
        if (HasMidBlock)
        {
            config.Choice("mid_block_type", "UNetMidBlock2D");
        }

        Blocks = BlockSettings.From(config) with
        {
            Epsilon = config.Positive("norm_eps", 1e-5),
            HeadWidth = config.IsNull("attention_head_dim") ? null : config.Count("attention_head_dim", 8),
            ScalesByEmbedding = config.Choice("resnet_time_scale_shift", "default", "scale_shift") == "scale_shift",
            MidAttends = config.Flag("add_attention", absent: true),
            MidAttentionGroups = config.OptionalCount("attn_norm_num_groups"),
            MidDivisor = config.Positive("mid_block_scale_factor", 1),
        };

        if (
            config.UnreadKeys.Except([.. KeysWithNoEffect, .. KeysOfAveraging]).Take(MostKeysNamed).ToList()
            is [_, ..] unknown
        )
        {
            Warnings =
            [
                $"'{config.Name}' has settings that a UNet2DModel does not: {string.Join(", ", unknown)}. "
                    + "It is sampled without them, as diffusers would, which is wrong if a fork of diffusers made it.",
            ];
        }
    }

    public string[] Warnings { get; } = [];

    public int Channels { get; }

    public int OutputChannels { get; }

    public int Height { get; }

    public int Width { get; }

    public int Classes { get; }

    /// <summary>The channels of each level, from the largest image down.</summary>
    public int[] Widths { get; }

    /// <summary>For each down block, whether it has attention.</summary>
    public bool[] DownAttends { get; }

    /// <summary>For each up block, whether it has attention.</summary>
    public bool[] UpAttends { get; }

    public int LayersPerBlock { get; }

    public bool CentresInput { get; }

    public bool CosinesFirst { get; }

    public double FrequencyShift { get; }

    public int DownsamplePadding { get; }

    public bool HasMidBlock { get; }

    public BlockSettings Blocks { get; }

    private bool[] AttentionIn(JsonConfig config, string key, string plain)
    {
        var types = config.Choices(key, plain, $"Attn{plain}");
        BlockSettings.CheckLevels(config, key, types.Length, Widths.Length);
        return Array.ConvertAll(types, type => type != plain);
    }

    private HeightAndWidth SizeIn(JsonConfig config, HeightAndWidth? given)
    {
        const string Key = "sample_size";
        var step = 1 << (Widths.Length - 1);
        if (given is not null)
        {
            return given.Height % step == 0 && given.Width % step == 0
                ? given
                : throw new InvalidDataException($"'size' is {given}, and its lengths must be multiples of {step}.");
        }

        var sides = config.IsList(Key) ? config.Counts(Key) : [config.Count(Key), config.Count(Key)];
        if (sides.Length != 2 || sides.Any(side => side % step != 0))
        {
            throw config.Refusal(Key, $"It must be one length or two, and each a multiple of {step}.");
        }

        return new HeightAndWidth(sides[0], sides[1]);
    }
}
