using Ddram.Models.Checkpoints;
using Ddram.Models.Layers;
using Ddram.Models.Onnx;

namespace Ddram.Models.Families.Edm;

/// <summary>ADM (Dhariwal and Nichol, 2021).</summary>
internal static class DhariwalUNet
{
    public static Map Build(LayerBuilder layers, Module network, Map x, Value level, Value? labels)
    {
        var embedding = layers.Graph.In("embedding", () =>
            EdmModules
                .EmbedNoise(network["map_noise"], level, sinesFirst: false)
                .Through(network["map_layer0"])
                .Silu()
                .Through(network["map_layer1"])
                .WithLabels(network, labels, scale: _ => 1)
                .Silu()
        );
        var path = new UNetPath(layers, embedding, x);
        path.Walk(network, "enc", (_, module) => path.Encode(module));
        path.Walk(network, "dec", (_, module) => path.Decode(module));
        return layers.Graph.In("out", () =>
            path.Convolve(network["out_conv"], path.NormaliseAndActivate(network["out_norm"]))
        );
    }
}
