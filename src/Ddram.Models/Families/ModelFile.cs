using Ddram.Formats;
using Ddram.Formats.Torch;
using Ddram.Models.Families.Diffusers;
using Ddram.Models.Folders;
using Ddram.Models.Onnx;

namespace Ddram.Models.Families;

/// <summary>
/// A model's stored file, opened as far as its format goes. At most one of <see cref="Checkpoint"/>,
/// <see cref="Graph"/> and <see cref="Diffusers"/> is set. Tensors can be read until it is disposed.
/// </summary>
internal sealed record ModelFile : IDisposable
{
    /// <summary>What a PyTorch, pickle or safetensors file holds.</summary>
    public PyObject? Checkpoint { get; init; }

    /// <summary>The size of the checkpoint's files.</summary>
    public long Bytes { get; init; }

    public ModelProto? Graph { get; init; }

    public DiffusersFolder? Diffusers { get; init; }

    public bool IsFolder => Folder is not null;

    private ZipFolder? Folder { get; init; }

    /// <param name="keepsWeights">If false, an ONNX graph comes without its weights.</param>
    /// <exception cref="InvalidDataException">The file is damaged, or in no format that a model has.</exception>
    public static ModelFile Open(Stream stream, bool keepsWeights)
    {
        if (!IsZippedFolder(stream))
        {
            return OpenOne(stream, folder: null, keepsWeights);
        }

        var folder = new ZipFolder(stream) { ChecksLargeFiles = keepsWeights };
        try
        {
            return OpenFolder(folder, keepsWeights) with { Folder = folder };
        }
        catch
        {
            folder.Dispose();
            throw;
        }
    }

    /// <summary>
    /// Whether the file is a zip that <c>torch.save</c> did not write. It leaves the stream where it was.
    /// </summary>
    public static bool IsZippedFolder(Stream stream)
    {
        if (FileKinds.Of(stream) != FileKind.Zip)
        {
            return false;
        }

        var start = stream.Position;
        using var zip = Zip.Open(stream, leaveOpen: true);
        stream.Position = start;
        return TorchFile.FindPickle(zip) is null;
    }

    public void Dispose() => Folder?.Dispose();

    private static ModelFile OpenFolder(ZipFolder folder, bool keepsWeights)
    {
        if (DiffusersFolder.Find(folder) is { } diffusers)
        {
            return new ModelFile { Diffusers = diffusers };
        }

        var name = ModelPackage.FindModelFile(folder);
        if (WeightFiles.IsIndex(name))
        {
            var (tensors, bytes) = new WeightFiles(folder, name).Read();
            return new ModelFile { Checkpoint = tensors, Bytes = bytes };
        }

        return OpenOne(folder.Open(name), folder, keepsWeights);
    }

    private static ModelFile OpenOne(Stream stream, ModelFolder? folder, bool keepsWeights) =>
        FileKinds.Of(stream) is FileKind.Pickle or FileKind.Zip or FileKind.Safetensors
            ? new ModelFile { Checkpoint = WeightFiles.ReadOne(stream) as PyObject, Bytes = stream.Length }
            : new ModelFile { Graph = OnnxFile.Read(stream, folder, keepsWeights) };
}
