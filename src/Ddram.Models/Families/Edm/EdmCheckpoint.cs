using System.Globalization;
using Ddram.Models.Checkpoints;
using Ddram.Models.Denoisers;
using Ddram.Models.Layers;
using Ddram.Models.Onnx;

namespace Ddram.Models.Families.Edm;

/// <summary>
/// A pickle of EDM (Karras et al., 2022). Its modules carry every setting, so the graph follows them.
/// </summary>
internal sealed class EdmCheckpoint : Family
{
    private const string EveryPrecond = "img_resolution img_channels label_dim use_fp16 sigma_min sigma_max model";
    private const string EveryUNet = "label_dropout map_noise map_label map_augment map_layer0 map_layer1 enc dec";

    private static readonly StockClasses Stock = new(
        "EDM",
        new()
        {
            ["EDMPrecond"] = $"{EveryPrecond} sigma_data",
            ["VPPrecond"] = $"{EveryPrecond} beta_d beta_min M epsilon_t",
            ["VEPrecond"] = EveryPrecond,
            ["iDDPMPrecond"] = $"{EveryPrecond} C_1 C_2 M u",
            ["SongUNet"] = EveryUNet,
            ["DhariwalUNet"] = $"{EveryUNet} out_norm out_conv",
            ["UNetBlock"] =
                "in_channels out_channels emb_channels num_heads dropout skip_scale adaptive_scale "
                + "norm0 conv0 affine norm1 conv1 skip norm2 qkv proj",
            ["Conv2d"] = "in_channels out_channels up down fused_resample weight bias resample_filter",
            ["Linear"] = "in_features out_features weight bias",
            ["GroupNorm"] = "num_groups eps weight bias",
            ["PositionalEmbedding"] = "num_channels max_positions endpoint",
            ["FourierEmbedding"] = "freqs",
        }
    );

    public override bool Holds(ModelFile file, ImportOptions options) => Module.In(file.Checkpoint, "ema") is not null;

    public override ModelProto Build(ModelFile file, ImportOptions options)
    {
        options.AllowOnly("an EDM checkpoint");
        var root = Module.In(file.Checkpoint, "ema")!;
        var precondition = EdmPreconditioning.For(root);
        var network = root["model"];
        Func<LayerBuilder, Module, Map, Value, Value?, Map> build = network.Kind switch
        {
            "SongUNet" => SongUNet.Build,
            "DhariwalUNet" => DhariwalUNet.Build,
            _ => throw network.Unsupported($"there is a {network.Kind}"),
        };

        var size = root.Count("img_resolution");
        var shape = (root.Count("img_channels"), size, size);
        var denoiser = new DenoiserGraph(network.Kind, options, file.Bytes, shape, root.Count("label_dim", least: 0));
        denoiser.Wrap(denoiser.Graph.In("precondition", () => precondition(denoiser.Sigma)), (x, level) =>
            build(denoiser.Layers, network, x, level, denoiser.Labels)
        );
        StateRange(root, denoiser.Graph.Model);
        return denoiser.Finish(
            new ModelFacts { Warnings = [.. Stock.WarnOfSettings(root), .. Stock.WarnOfParts(root)] }
        );
    }

    private static void StateRange(Module root, ModelProto model)
    {
        foreach (var key in (string[])["sigma_min", "sigma_max"])
        {
            var level = root.Number(key);
            if (level is > 0 and < double.PositiveInfinity)
            {
                var text = level.ToString("R", CultureInfo.InvariantCulture);
                model.MetadataProps.Add(new EntryProto { Key = key, Value = text });
            }
        }

        if (root.Kind == "iDDPMPrecond")
        {
            model.MetadataProps.Add(new EntryProto { Key = "sigma_levels", Value = "iddpm" });
        }
    }
}
