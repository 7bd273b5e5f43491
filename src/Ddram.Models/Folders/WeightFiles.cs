using Ddram.Formats;
using Ddram.Formats.Safetensors;
using Ddram.Formats.Torch;

namespace Ddram.Models.Folders;

/// <summary>The files in a folder that hold one network's tensors: a single file, or an index and its shards.</summary>
internal sealed class WeightFiles
{
    private const int MaxShards = 1_000;

    private readonly ModelFolder _folder;
    private readonly string? _index;

    /// <summary>The file of each tensor, as the index has it.</summary>
    private readonly Dictionary<string, string> _places = [];

    private readonly string[] _files;

    /// <param name="name">The single file, or the index, whose name ends in .json.</param>
    public WeightFiles(ModelFolder folder, string name)
    {
        _folder = folder;
        _files = [name];
        if (!IsIndex(name))
        {
            return;
        }

        _index = name;
        var beside = name[..(name.LastIndexOf('/') + 1)];
        foreach (var (tensor, file) in JsonConfig.Read(folder, name).TextMap("weight_map"))
        {
            if (!ModelFolder.IsInside(file) || file.Contains('/'))
            {
                throw new InvalidDataException($"in '{name}', the shard '{file}' must be a bare file name.");
            }

            _places[tensor] = beside + file;
        }

        _files = [.. _places.Values.Distinct().Order(StringComparer.Ordinal)];
        if (_files.Length > MaxShards)
        {
            throw new InvalidDataException($"in '{name}', there are more than {MaxShards:N0} shards, the limit.");
        }
    }

    public IEnumerable<string> Names => _index is null ? _files : [_index, .. _files];

    public static bool IsIndex(string name) =>
        name.EndsWith(".index.json", StringComparison.Ordinal)
        || name.EndsWith(".index.fp16.json", StringComparison.Ordinal);

    /// <summary>The weights of this stem, in the order of preference of Hugging Face's libraries.</summary>
    /// <param name="stem">The path up to the first dot, such as <c>unet/diffusion_pytorch_model</c>.</param>
    public static WeightFiles? Find(ModelFolder folder, string stem)
    {
        string[] formats = ["safetensors", "bin"];
        var full = formats.SelectMany(format => new[] { format, $"{format}.index.json" });
        var half = formats.SelectMany(format =>
            new[]
            {
                $"fp16.{format}",
                $"{format}.index.fp16.json",
                $"{format}.fp16.index.json",
                $"fp16.{format}.index.json",
            }
        );
        var name = full.Concat(half).Select(ending => $"{stem}.{ending}").FirstOrDefault(folder.Has);
        return name is null ? null : new WeightFiles(folder, name);
    }

    /// <summary>
    /// What a safetensors or PyTorch file holds. The stream must stay open while its tensors are read.
    /// </summary>
    public static object? ReadOne(Stream file) =>
        FileKinds.Of(file) == FileKind.Safetensors ? SafetensorsFile.Read(file) : TorchFile.Read(file);

    /// <summary>
    /// All the tensors, and the size of their files. Only a <see cref="ZipFolder"/> keeps those open.
    /// </summary>
    public (PyObject Tensors, long Bytes) Read()
    {
        var all = new PyObject("dict", []);
        var bytes = 0L;
        foreach (var name in _files)
        {
            var file = _folder.OpenNeeded(name);
            bytes += file.Length;
            if (ModelFolder.Blame(name, () => ReadOne(file)) is not PyObject tensors)
            {
                throw new InvalidDataException($"'{name}' is not a dict of tensors.");
            }

            foreach (var (key, tensor) in tensors.Items)
            {
                if (_index is not null && _places.GetValueOrDefault(key) != name)
                {
                    throw new InvalidDataException(
                        $"'{name}' holds the tensor '{key}', which its index does not put there."
                    );
                }

                all.Set(key, tensor);
            }
        }

        return (all, bytes);
    }
}
