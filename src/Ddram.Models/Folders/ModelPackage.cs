using System.IO.Compression;
using Ddram.Formats;
using Ddram.Models.Families.Diffusers;
using Ddram.Models.Onnx;
using Ddram.Sampling.Conventions;

namespace Ddram.Models.Folders;

/// <summary>
/// The files of a model that has several, which travel to a coordinator and its workers as one zip. It holds only what
/// sampling needs, uncompressed and in a fixed order, so that the same model always has the same hash.
/// </summary>
internal sealed class ModelPackage
{
    /// <summary>In a package, the name of an ONNX graph, whatever the user called it.</summary>
    public const string GraphName = "model.onnx";

    private static readonly string[] ModelEndings = [".onnx", ".safetensors", ".pt", ".pth", ".pkl", ".ckpt", ".bin"];

    private readonly ModelFolder _folder;
    private readonly string? _graph;

    private ModelPackage(ModelFolder folder, IEnumerable<string> files, string? graph = null)
    {
        _folder = folder;
        _graph = graph;
        Files = [.. files.Distinct().Order(StringComparer.Ordinal)];
        foreach (var name in Files)
        {
            folder.Require(name);
        }
    }

    /// <summary>The names in the folder.</summary>
    public IReadOnlyList<string> Files { get; }

    /// <summary>
    /// The package of a folder. A model that cannot be sampled is refused before its weights are opened.
    /// </summary>
    /// <exception cref="InvalidDataException">The folder holds no such model, or lacks one of its files.</exception>
    public static ModelPackage Of(ModelFolder folder, ModelPart part)
    {
        // A decoder in ONNX is found as a network in ONNX is.
        if (part == ModelPart.Decoder && !folder.Has(GraphName))
        {
            // A pipeline's decoder is packed alone. Its folder is then the zip's only one, and is read as the top.
            return new ModelPackage(folder, DiffusersPart.FindDecoder(folder).Files);
        }

        if (part == ModelPart.Scheduler)
        {
            return new ModelPackage(folder, [DiffusersFolder.RequireScheduler(folder)]);
        }

        if (part.IsDenoiser && DiffusersFolder.Find(folder) is { } diffusers)
        {
            return new ModelPackage(folder, diffusers.Files);
        }

        var name = FindModelFile(folder);
        return OfFile(folder, name) ?? new ModelPackage(folder, [name]);
    }

    /// <summary>
    /// The package of an ONNX graph with external data, or of an index of shards. Any other file has none.
    /// </summary>
    /// <exception cref="InvalidDataException">
    /// A file that this one names is missing, or lies outside the folder.
    /// </exception>
    public static ModelPackage? OfFile(ModelFolder parent, string name)
    {
        if (WeightFiles.IsIndex(name))
        {
            return new ModelPackage(parent, new WeightFiles(parent, name).Names);
        }

        using var file = parent.Open(name);
        List<string> data = FileKinds.Of(file) == FileKind.Other ? [.. OnnxFile.DataFilesOf(file)] : [];
        return data.Count == 0 ? null : new ModelPackage(parent, [name, .. data], graph: name);
    }

    /// <summary>
    /// In a folder that diffusers did not write, the one file that is the model, or its index of shards.
    /// </summary>
    public static string FindModelFile(ModelFolder folder)
    {
        var names = folder.Names.Where(name => !name.StartsWith('.')).Order(StringComparer.Ordinal).ToList();
        var indexes = names.Where(WeightFiles.IsIndex);
        var graphs = names.Where(name => name.EndsWith(".onnx", StringComparison.OrdinalIgnoreCase));
        var others = names.Where(name => ModelEndings.Contains(Path.GetExtension(name).ToLowerInvariant()));

        // Shards and external data look like models themselves, so the file that names them goes first.
        string[] usual = [GraphName, "model.safetensors.index.json", "model.safetensors"];
        var candidates = new[] { usual.Where(folder.Has).Take(1), indexes, graphs, others }
            .Select(group => group.ToList())
            .FirstOrDefault(group => group.Count > 0);
        return candidates switch
        {
            [var only] => only,
            null => throw new InvalidDataException(
                "it holds no model. A diffusers folder has 'unet/config.json', or 'config.json' at its top. "
                    + "For any other model, name its file."
            ),
            _ => throw new InvalidDataException(
                $"it holds several models, such as '{candidates[0]}' and '{candidates[1]}'. Name one of them."
            ),
        };
    }

    /// <summary>Opens one of <see cref="Files"/>.</summary>
    public Stream Open(string name) => _folder.Open(name);

    public void WriteTo(Stream target)
    {
        using var zip = new ZipArchive(target, ZipArchiveMode.Create, leaveOpen: true);
        foreach (var name in Files.OrderBy(NameInZip, StringComparer.Ordinal))
        {
            using var source = _folder.Open(name);
            using var entry = zip.AddStored(NameInZip(name));
            source.CopyTo(entry);
        }
    }

    private string NameInZip(string name) => name == _graph ? GraphName : name;
}
