using Ddram.Formats.Torch;
using Ddram.Models.Checkpoints;
using Ddram.Models.Denoisers;
using Ddram.Models.Onnx;

namespace Ddram.Models.Families.Edm2;

/// <summary>A pickle of EDM2 (Karras et al., 2024): the network under <c>ema</c>, and its <c>encoder</c>.</summary>
internal sealed class Edm2Checkpoint : Family
{
    private static readonly StockClasses Stock = new(
        "EDM2",
        new()
        {
            ["Precond"] = "img_resolution img_channels label_dim use_fp16 sigma_data unet logvar_fourier logvar_linear",
            ["UNet"] = "label_balance concat_balance out_gain emb_fourier emb_noise emb_label enc dec out_conv",
            ["Block"] =
                "out_channels flavor resample_filter resample_mode num_heads dropout res_balance attn_balance clip_act "
                + "emb_gain conv_res0 emb_linear conv_res1 conv_skip attn_qkv attn_proj",
            ["MPConv"] = "out_channels weight",
            ["MPFourier"] = "freqs phases",
            ["StandardRGBEncoder"] = "",
            ["StabilityVAEEncoder"] = "vae_name scale bias batch_size",
        }
    );

    public override bool Holds(ModelFile file, ImportOptions options) =>
        Module.In(file.Checkpoint, "ema")?.Kind == "Precond";

    public override ModelProto Build(ModelFile file, ImportOptions options)
    {
        options.AllowOnly("an EDM2 checkpoint");
        var root = Module.In(file.Checkpoint, "ema")!;
        var channels = root.Count("img_channels");
        var size = root.Count("img_resolution");
        var classes = root.Count("label_dim", least: 0);
        var encoder = Module.In(file.Checkpoint, "encoder");
        var latents = LatentsOf(encoder, channels);

        var denoiser = new DenoiserGraph("EDM2", options, file.Bytes, (channels, size, size), classes);
        var network = new Edm2UNet(denoiser.Layers, root["unet"].Of("UNet"));
        denoiser.Wrap(
            denoiser.Graph.In("precondition", () => Preconditioning.Edm(denoiser.Sigma, root.Number("sigma_data"))),
            (x, level) => network.Apply(x, level, denoiser.Labels, classes)
        );
        Stock.RefuseUnknownParts(root);
        return denoiser.Finish(
            new ModelFacts
            {
                Latents = latents,
                IsInPixels = encoder is not null && latents is null,
                Warnings = [.. Stock.WarnOfSettings(root), .. encoder is null ? [] : Stock.WarnOfSettings(encoder)],
            }
        );
    }

    private static LatentSpace? LatentsOf(Module? encoder, int channels)
    {
        if (encoder is null || encoder.Kind == "StandardRGBEncoder")
        {
            return null;
        }

        if (encoder.Kind != "StabilityVAEEncoder")
        {
            throw encoder.Unsupported($"there is a {encoder.Kind}");
        }

        var latents = new LatentSpace(LatentSpace.OnHuggingFace($"{encoder.Setting("vae_name")}"))
        {
            Scale = Floats(encoder, "scale"),
            Bias = Floats(encoder, "bias"),
            ImagesStartAtZero = true,
        };
        if (!latents.Fits(channels))
        {
            throw encoder.Unsupported($"its 'scale' and 'bias' do not fit the network's {channels} channels");
        }

        return latents;
    }

    private static float[] Floats(Module encoder, string key)
    {
        if ((encoder.Setting(key) as PyObject)?.ToArray() is not { } array)
        {
            throw encoder.Unsupported($"its setting '{key}' is not a numpy array");
        }

        return Array.ConvertAll(array.ToDoubles(), value => (float)value);
    }
}
