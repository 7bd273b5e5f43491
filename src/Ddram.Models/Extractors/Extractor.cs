using Ddram.Formats;
using Ddram.Models.Extractors;
using Ddram.Models.Onnx;

namespace Ddram.Models;

/// <summary>A network that turns byte images into features, checked and ready to run. Loading one needs no native code.</summary>
public sealed class Extractor
{
    private const string Contract =
        "An extractor takes 'images' (uint8, N x C x H x W) and gives 'features' (float32, N x d).";

    private readonly long?[] _input;

    internal Extractor(ModelProto model)
    {
        Model = model;
        var signature = new Signature(model.Graph, Contract);
        _input = signature.Input("images", ElementType.UInt8, 4);
        signature.AllowOnly("images");
        var features = signature.Output("features");
        Width =
            features.Length <= 1
                ? Saturated(features.FirstOrDefault())
                : throw signature.Refusal($"'features' has {features.Length + 1} axes.");
        Logits = model.Graph.Output.FirstOrDefault(output => output.Name == "logits")?.Type?.TensorType
            is { ElemType: (int)ElementType.Float32, Shape.Dim: [_, { DimValue: > 0 and <= 1 << 16 and var classes }] }
            ? (int)classes
            : 0;
    }

    /// <summary>The number of features, if the file states it.</summary>
    public int? Width { get; }

    /// <summary>The number of logits, or 0 where the file has none or does not state it.</summary>
    internal int Logits { get; }

    internal ModelProto Model { get; }

    /// <summary>The channels that the graph takes, if it is fixed.</summary>
    internal int? Channels => Saturated(_input[0]);

    /// <summary>The SHA-256 of the PyTorch weights that the graph was built from, if it was. It survives saving as ONNX.</summary>
    internal string? SourceSha256 => Model.Metadata(WeightFile.SourceKey);

    /// <summary>Reads an ONNX extractor, or the PyTorch weights of Inception or DINOv2. The content tells which.</summary>
    /// <param name="stream">It must be able to seek.</param>
    /// <exception cref="InvalidDataException">The file is none of these, or breaks the contract. The message says what to do.</exception>
    public static Extractor Load(Stream stream) => new(Read(stream, keepWeights: true));

    /// <summary>Makes the checks of <see cref="Load"/> and lets the weights go. The result cannot be run or saved.</summary>
    internal static Extractor Inspect(Stream stream)
    {
        var extractor = new Extractor(Read(stream, keepWeights: false));
        extractor.Model.Graph = new GraphProto();
        return extractor;
    }

    /// <summary>Refuses images that the graph cannot take. Grey ones suit a colour graph too, and are repeated.</summary>
    internal void CheckTakes(int channels, int height, int width)
    {
        if (
            (Channels ?? channels) != channels && (channels, Channels) != (1, 3)
            || (_input[1] ?? height) != height
            || (_input[2] ?? width) != width
        )
        {
            var takes = string.Join(" x ", _input.Select(length => length is null ? "any" : $"{length}"));
            throw new InvalidDataException(
                $"it takes images of {takes}, and these are {channels} x {height} x {width}. Use an extractor that fits them."
            );
        }
    }

    // A cast would turn 2^32 + 3 into 3.
    private static int? Saturated(long? length) => length is { } known ? int.CreateSaturating(known) : null;

    private static ModelProto Read(Stream stream, bool keepWeights) =>
        FileKinds.Of(stream) switch
        {
            FileKind.Other => OnnxFile.Read(stream),
            FileKind.Zip or FileKind.Pickle => WeightFile.Convert(stream, keepWeights),
            _ => throw new InvalidDataException(
                $"it is not an ONNX model, or the weights of Inception or DINOv2. {Contract}"
            ),
        };
}
