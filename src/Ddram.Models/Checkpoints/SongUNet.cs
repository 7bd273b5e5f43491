using Ddram.Models.Onnx;

namespace Ddram.Models.Checkpoints;

/// <summary>DDPM++ and NCSN++ (Song et al., 2021). The modules named "aux" form side paths at the image's own channels.</summary>
internal static class SongUNet
{
    public static Map Build(Layers layers, Module network, Map x, Value level, Value? labels)
    {
        var embedding = layers.Graph.In("embedding", () =>
            Embedding
                .OfNoise(network["map_noise"], level, sinesFirst: true)
                .WithLabels(network, labels, classes => Math.Sqrt(classes))
                .Through(network["map_layer0"])
                .Silu()
                .Through(network["map_layer1"])
                .Silu()
        );
        var path = new UNetPath(layers, embedding, x);
        var side = x;
        path.Walk(network, "enc", (role, module) =>
        {
            switch (role)
            {
                case "aux_down":
                    side = path.Convolve(module, side);
                    break;
                case "aux_skip":
                    path.Amend(Layers.Add(module, path.Current, path.Convolve(module, side)));
                    break;
                case "aux_residual":
                    path.Amend(
                        side = layers.Scale(
                            Layers.Add(module, path.Current, path.Convolve(module, side)),
                            Math.Sqrt(0.5)
                        )
                    );
                    break;
                default:
                    path.Encode(module);
                    break;
            }
        });

        Map? image = null,
            activated = null;
        path.Walk(network, "dec", (role, module) =>
        {
            switch (role)
            {
                case "aux_up" when image is not null:
                    image = path.Convolve(module, image);
                    break;
                case "aux_norm":
                    activated = layers.Norm(module, path.Current, after: Layers.Silu);
                    break;
                case "aux_conv" when activated is not null:
                    var added = path.Convolve(module, activated);
                    image = image is null ? added : Layers.Add(module, added, image);
                    break;
                default:
                    path.Decode(module);
                    break;
            }
        });
        return image ?? throw network.Unsupported("nothing makes the output");
    }
}
