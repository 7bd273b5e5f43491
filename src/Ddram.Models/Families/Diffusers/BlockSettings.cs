using Ddram.Models.Folders;

namespace Ddram.Models.Families.Diffusers;

/// <summary>What the blocks of a diffusers network share. The defaults are those of the autoencoder.</summary>
/// <param name="Groups">Of every group norm.</param>
internal sealed record BlockSettings(int Groups)
{
    // Each level halves an image of at most 4,096 pixels.
    private const int MaxLevels = 13;
    private const int MaxLayers = 64;

    public double Epsilon { get; init; } = 1e-6;

    /// <summary>The channels of an attention head, and not the number of heads. Null makes one head of all.</summary>
    public int? HeadWidth { get; init; }

    /// <summary>
    /// Whether the embedding scales and shifts a norm's output. If not, it is added to the norm's input.
    /// </summary>
    public bool ScalesByEmbedding { get; init; }

    public bool MidAttends { get; init; } = true;

    /// <summary>The groups of the norm in the mid block's attention, if they are not <see cref="Groups"/>.</summary>
    public int? MidAttentionGroups { get; init; }

    /// <summary>What the result of each of the mid block's layers is divided by.</summary>
    public double MidDivisor { get; init; } = 1;

    public static BlockSettings From(JsonConfig config)
    {
        config.Choice("act_fn", "silu", "swish");
        return new BlockSettings(config.Count("norm_num_groups", 32));
    }

    public static int[] WidthsIn(JsonConfig config)
    {
        var widths = config.Counts("block_out_channels");
        if (widths.Length is < 1 or > MaxLevels)
        {
            throw config.Refusal("block_out_channels", $"It must list 1 to {MaxLevels} levels.");
        }

        return widths;
    }

    public static int LayersIn(JsonConfig config, int absent)
    {
        var layers = config.Count("layers_per_block", absent);
        if (layers > MaxLayers)
        {
            throw config.Refusal("layers_per_block", $"The limit is {MaxLayers}.");
        }

        return layers;
    }

    public static void CheckLevels(JsonConfig config, string key, int listed, int levels)
    {
        if (listed != levels)
        {
            throw config.Refusal(key, $"It must list one block for each of the {levels} widths.");
        }
    }
}
