using Ddram.Models.Families.PlainOnnx;
using Ddram.Models.Onnx;
using Ddram.Sampling;
using Ddram.Sampling.Inputs;

namespace Ddram.Models.Decoding;

/// <summary>A user's ONNX graph as a decoder. It gets the network's samples as they are, so any scaling is its own.</summary>
internal static class OnnxDecoder
{
    private const string Contract =
        "A decoder takes the network's samples as its only input, and gives images from -1 to 1, as N x C x H x W. "
        + "Both are float32 or float16.";

    /// <param name="model">The decoder alone, or a network whose metadata names a decoder beside it.</param>
    public static Decoder Build(ModelProto model, Denoiser network, bool keepsWeights)
    {
        new NetworkMetadata(model).Decoder?.KeepIn(model.Graph);
        var signature = new Signature(model.Graph, Contract);
        var input = InputOf(signature, network);
        var output = model.Graph.Output.FirstOrDefault() ?? throw signature.Refusal("it has no output.");
        var imageShape = ImageShapeOf(output, signature);

        var decoder = new InnerNetwork(model, keepsWeights);
        var graph = decoder.Graph;
        decoder.Feed(input, graph.Input(Decoder.Input, ElementType.Float32, [GraphBuilder.Batch, .. network.Shape]));
        decoder.Run();

        // The reshape makes an error of images that are not of the stated size.
        var images = decoder.Read(output).Reshape([0, .. imageShape]);
        graph.Output(Decoder.Output, images, [GraphBuilder.Batch, .. imageShape]);
        return new Decoder(model, network.Shape, imageShape, FlopGuess.Of(model, imageShape))
        {
            MostRows = decoder.MostRows,
            Since = Releases.Third,
            Warning = network.Latents?.Scale is null
                ? null
                : "The network's samples are scaled latents, and an ONNX decoder gets them as they are. "
                    + "Check that it undoes the scaling itself.",
        };
    }

    private static ValueInfoProto InputOf(Signature signature, Denoiser network)
    {
        if (signature.Inputs is not [var input])
        {
            throw signature.Refusal($"it has {signature.Inputs.Length} inputs.");
        }

        var shape = Signature.ShapeOf(input).Skip(1).ToList();
        var fits =
            shape.Count == network.Shape.Count
            && shape.Zip(network.Shape).All(axis => (axis.First ?? axis.Second) == axis.Second);
        return fits && InnerNetwork.IsFloat(input)
            ? input
            : throw signature.Refusal(
                $"its input '{input.Name}' is {Signature.Describe(input)}, "
                    + $"and the network's samples are {string.Join(" x ", network.Shape)}."
            );
    }

    private static int[] ImageShapeOf(ValueInfoProto output, Signature signature)
    {
        var problem = $"its output '{output.Name}' is {Signature.Describe(output)}.";
        return Signature.ShapeOf(output) switch
        {
            _ when !InnerNetwork.IsFloat(output) => throw signature.Refusal(problem),
            [_, { } channels, { } height, { } width] => Decoder.CheckedShape(channels, height, width),
            [] or [_, _, _, _] => throw new InvalidDataException(
                $"{problem} The size of its images must be stated. Export it with no dynamic axis, "
                    + "or with dynamo=True and only the batch dynamic."
            ),
            _ => throw signature.Refusal(problem),
        };
    }
}
