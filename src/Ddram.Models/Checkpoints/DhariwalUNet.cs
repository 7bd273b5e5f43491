using Ddram.Models.Onnx;

namespace Ddram.Models.Checkpoints;

/// <summary>ADM (Dhariwal and Nichol, 2021).</summary>
internal static class DhariwalUNet
{
    public static Map Build(Layers layers, Module network, Map x, Value level, Value? labels)
    {
        var embedding = layers.Graph.In("embedding", () =>
            Embedding
                .OfNoise(network["map_noise"], level, sinesFirst: false)
                .Through(network["map_layer0"])
                .Silu()
                .Through(network["map_layer1"])
                .WithLabels(network, labels, _ => 1)
                .Silu()
        );
        var path = new UNetPath(layers, embedding, x);
        path.Walk(network, "enc", (_, module) => path.Encode(module));
        path.Walk(network, "dec", (_, module) => path.Decode(module));
        return layers.Graph.In("out", () =>
            path.Convolve(network["out_conv"], layers.Norm(network["out_norm"], path.Current, after: Layers.Silu))
        );
    }
}
