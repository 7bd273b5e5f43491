using Ddram.Formats;
using Ddram.Models.Folders;
using Google.Protobuf;

namespace Ddram.Models.Onnx;

/// <summary>Reads a user's ONNX file without ONNX Runtime.</summary>
internal static class OnnxFile
{
    // Broadcasting, which the stage update needs, came with this opset. It is also the oldest that ONNX Runtime runs.
    private const int OldestOpset = 7;

    /// <summary>The model, with all its weights inside it. It names no file.</summary>
    /// <param name="folder">Where its external data lies. Without one, a model that has any is refused.</param>
    /// <param name="keepsWeights">If false, the model can be examined but not run.</param>
    /// <exception cref="InvalidDataException">
    /// The stream is not an ONNX model, or its external data is amiss.
    /// </exception>
    public static ModelProto Read(Stream stream, ModelFolder? folder = null, bool keepsWeights = true)
    {
        var model = Parse(stream, keepsWeights);
        if (model.Opset() < OldestOpset)
        {
            throw new InvalidDataException(
                $"it needs an ONNX opset of {OldestOpset} or later. Export it again with opset 17."
            );
        }

        if (Live.LiveKernel.IsIn(model))
        {
            Live.LiveKernel.RequireCaller();
        }

        ExternalData.MoveInside(model, folder, keepsWeights);
        model.TrainingInfo.Clear();
        return model;
    }

    /// <summary>The files that hold a model's external data, relative to the model's own folder.</summary>
    public static IEnumerable<string> DataFilesOf(Stream stream) =>
        ExternalData.FilesOf(Parse(stream, keepsWeights: false));

    /// <summary>The version of the standard's operators that it uses, or 0 if it states none.</summary>
    public static long Opset(this ModelProto model) =>
        model.OpsetImport.FirstOrDefault(set => set.Domain is "" or "ai.onnx")?.Version ?? 0;

    public static string? Metadata(this ModelProto model, string key) =>
        model.MetadataProps.FirstOrDefault(entry => entry.Key == key)?.Value;

    public static InvalidDataException Damaged() =>
        new("it is not an ONNX model, or it is cut off. If it was downloaded, get it again.");

    private static ModelProto Parse(Stream stream, bool keepsWeights)
    {
        stream.RequireUnder2GB();
        using var outline = new MemoryStream();
        OnnxOutline.Copy(stream, keepsWeights ? Stream.Null : outline);
        outline.Position = 0;
        try
        {
            var model = ModelProto.Parser.ParseFrom(keepsWeights ? stream : outline);
            if (model.Graph is null || model.Graph.Node.Count == 0)
            {
                throw new InvalidDataException("it is not an ONNX model: it holds no graph.");
            }

            return model;
        }
        catch (InvalidProtocolBufferException)
        {
            throw Damaged();
        }
    }
}
