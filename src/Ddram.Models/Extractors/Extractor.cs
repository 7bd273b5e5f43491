using Ddram.Formats;
using Ddram.Models.Extractors;
using Ddram.Models.Onnx;
using Ddram.Sampling.Inputs;

namespace Ddram.Models;

/// <summary>
/// A network that turns byte images into features, checked and ready to run. Loading one needs no native code.
/// </summary>
public sealed class Extractor
{
    private const string Contract =
        "An extractor takes 'images' (uint8, N x C x H x W) and gives 'features' (float32, N x d).";

    private const string SourceKey = "source_sha256";
    private const int MaxLogits = 1 << 16;

    // C, H and W, each null where the graph takes any.
    private readonly long?[] _input;

    /// <param name="isConverted">Whether the graph has just been built from PyTorch weights.</param>
    internal Extractor(ModelProto model, bool isConverted = false)
    {
        Model = model;
        IsFromWeights = isConverted || SourceSha256 is not null;
        var signature = new Signature(model.Graph, Contract);
        _input = signature.Input("images", ElementType.UInt8, 4);
        signature.AllowOnly("images");
        var features = signature.Output("features");
        if (features.Length > 1)
        {
            throw signature.Refusal($"'features' has {features.Length + 1} axes.");
        }

        Width = Saturated(features.FirstOrDefault());
        Logits = LogitsOf(model.Graph);
        IsInception = model.Graph.Name == InceptionGraph.Name && IsFromWeights;
        Spatial =
            IsInception && model.Graph.Output.Any(output => output.Name == "spatial") ? InceptionGraph.SpatialWidth : 0;
    }

    /// <summary>The number of features, if the file states it.</summary>
    public int? Width { get; }

    /// <summary>The number of logits, or 0 where the file has none or does not state it.</summary>
    internal int Logits { get; }

    /// <summary>The number of spatial features, or 0 where the graph was built without them.</summary>
    internal int Spatial { get; }

    /// <summary>Whether the graph was built from weights in Inception's layout, here or by an earlier import.</summary>
    internal bool IsInception { get; }

    internal ModelProto Model { get; }

    /// <summary>The channels that the graph takes, if it is fixed.</summary>
    internal int? Channels => Saturated(_input[0]);

    /// <summary>
    /// For a graph that <c>ddram import</c> saved, the SHA-256 of the PyTorch weights that it was built from.
    /// </summary>
    internal string? SourceSha256 => Model.Metadata(SourceKey);

    /// <summary>Whether the graph was built from PyTorch weights, here or by an earlier import.</summary>
    internal bool IsFromWeights { get; }

    /// <summary>
    /// Reads an ONNX extractor, or the PyTorch weights of Inception or DINOv2. The content tells which.
    /// </summary>
    /// <param name="stream">It must be able to seek.</param>
    /// <exception cref="InvalidDataException">
    /// The file is none of these, or breaks the contract. The message says what to do.
    /// </exception>
    public static Extractor Load(Stream stream) => Load(stream, InceptionOptions.Default);

    /// <exception cref="InvalidDataException">
    /// Also where the options are not the default, and the file is not Inception's weights.
    /// </exception>
    internal static Extractor Load(Stream stream, InceptionOptions options) => Read(stream, keepWeights: true, options);

    /// <summary>Makes the checks of loading that need no weights' values. The result cannot be run or saved.</summary>
    internal static Extractor Inspect(Stream stream) => Inspect(stream, InceptionOptions.Default);

    /// <inheritdoc cref="Inspect(Stream)"/>
    internal static Extractor Inspect(Stream stream, InceptionOptions options)
    {
        var extractor = Read(stream, keepWeights: false, options);
        extractor.Model.Graph = new GraphProto();
        return extractor;
    }

    /// <summary>Notes in the graph the hash of the weights' file, so that a saved copy is known as the same.</summary>
    internal void RecordSource(string sha256) =>
        Model.MetadataProps.Add(new EntryProto { Key = SourceKey, Value = sha256 });

    /// <summary>
    /// Refuses images that the graph cannot take. Grey ones suit a colour graph too, and are repeated.
    /// </summary>
    internal void CheckTakes(int channels, int height, int width)
    {
        var takesChannels = Channels is null || Channels == channels || (channels == 1 && Channels == 3);
        var takesSize = (_input[1] ?? height) == height && (_input[2] ?? width) == width;
        if (!takesChannels || !takesSize)
        {
            var takes = string.Join(" x ", _input.Select(length => length is null ? "any" : $"{length}"));
            throw new InvalidDataException(
                $"it takes images of {takes}, and these are {channels} x {height} x {width}. Use an extractor "
                    + "that fits them."
            );
        }
    }

    // A cast would turn 2^32 + 3 into 3.
    private static int? Saturated(long? length) => length is { } known ? int.CreateSaturating(known) : null;

    private static int LogitsOf(GraphProto graph)
    {
        var logits = graph.Output.FirstOrDefault(output => output.Name == "logits")?.Type?.TensorType;
        if (logits is not { ElemType: (int)ElementType.Float32, Shape.Dim: [_, var classes] })
        {
            return 0;
        }

        return classes.DimValue is > 0 and <= MaxLogits ? (int)classes.DimValue : 0;
    }

    private static Extractor Read(Stream stream, bool keepWeights, InceptionOptions options)
    {
        var kind = FileKinds.Of(stream);
        var model = kind switch
        {
            FileKind.Other => OnnxFile.Read(stream),
            FileKind.Zip or FileKind.Pickle => WeightFile.Convert(stream, keepWeights, options),
            _ => throw new InvalidDataException(
                $"it is not an ONNX model, or the weights of Inception or DINOv2. {Contract}"
            ),
        };
        var extractor = new Extractor(model, isConverted: kind != FileKind.Other);
        var isInceptionWeights = extractor.IsInception && kind != FileKind.Other;
        if (options != InceptionOptions.Default && !isInceptionWeights)
        {
            throw new InvalidDataException(InceptionOptions.OnlyInception);
        }

        return extractor;
    }
}
