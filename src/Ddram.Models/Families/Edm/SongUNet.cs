using Ddram.Models.Checkpoints;
using Ddram.Models.Layers;
using Ddram.Models.Onnx;

namespace Ddram.Models.Families.Edm;

/// <summary>
/// DDPM++ and NCSN++ (Song et al., 2021). The modules named "aux" form two side paths: one feeds the input image into
/// each level of the encoder, and one gathers the output image from each level of the decoder.
/// </summary>
internal static class SongUNet
{
    public static Map Build(LayerBuilder layers, Module network, Map x, Value level, Value? labels)
    {
        var embedding = layers.Graph.In("embedding", () =>
            EdmModules
                .EmbedNoise(network["map_noise"], level, sinesFirst: true)
                .WithLabels(network, labels, scale: classes => Math.Sqrt(classes))
                .Through(network["map_layer0"])
                .Silu()
                .Through(network["map_layer1"])
                .Silu()
        );
        var path = new UNetPath(layers, embedding, x);
        Encode(layers, network, path);
        return Decode(layers, network, path);
    }

    private static void Encode(LayerBuilder layers, Module network, UNetPath path)
    {
        var side = path.Current;
        path.Walk(network, "enc", (role, module) =>
        {
            switch (role)
            {
                case "aux_down":
                    side = path.Convolve(module, side);
                    break;
                case "aux_skip":
                    path.Amend(layers.Add(path.Current, path.Convolve(module, side)));
                    break;
                case "aux_residual":
                    side = layers.Scale(layers.Add(path.Current, path.Convolve(module, side)), Math.Sqrt(0.5));
                    path.Amend(side);
                    break;
                default:
                    path.Encode(module);
                    break;
            }
        });
    }

    private static Map Decode(LayerBuilder layers, Module network, UNetPath path)
    {
        Map? image = null;
        Map? activated = null;
        path.Walk(network, "dec", (role, module) =>
        {
            switch (role)
            {
                case "aux_up" when image is not null:
                    image = path.Convolve(module, image);
                    break;
                case "aux_norm":
                    activated = path.NormaliseAndActivate(module);
                    break;
                case "aux_conv" when activated is not null:
                    var added = path.Convolve(module, activated);
                    image = image is null ? added : layers.Add(added, image);
                    break;
                default:
                    path.Decode(module);
                    break;
            }
        });
        return image ?? throw network.Unsupported("nothing makes the output");
    }
}
