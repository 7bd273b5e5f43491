using Ddram.Formats;
using Ddram.Formats.Safetensors;
using Ddram.Formats.Torch;
using Ddram.Sampling;

namespace Ddram.Models.Folders;

/// <summary>The files in a folder that hold one network's tensors: a single file, or an index and its shards.</summary>
internal sealed class WeightFiles
{
    private const int MaxShards = 1_000;

    /// <summary>What <c>save_pretrained</c> may have been given as its variant. A server's folder cannot be listed.</summary>
    private static readonly (string Name, Version Since)[] Variants =
    [
        ("fp16", Releases.Second),
        ("fp32", Releases.Third),
        ("bf16", Releases.Third),
        ("ema", Releases.Third),
        ("non_ema", Releases.Third),
    ];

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

    /// <summary>The first release that found these files.</summary>
    public Version Since { get; private init; } = Releases.Second;

    public static bool IsIndex(string name) =>
        name.EndsWith(".index.json", StringComparison.Ordinal)
        || Variants.Any(variant => name.EndsWith($".index.{variant.Name}.json", StringComparison.Ordinal));

    /// <summary>The weights of this stem, in the order of preference of Hugging Face's libraries.</summary>
    /// <param name="stem">The path up to the first dot, such as <c>unet/diffusion_pytorch_model</c>.</param>
    public static WeightFiles? Find(ModelFolder folder, string stem)
    {
        string[] formats = ["safetensors", "bin"];
        var full = formats.SelectMany(format => new[] { format, $"{format}.index.json" });
        var ofVariants =
            from variant in Variants
            from format in formats
            from ending in new[]
            {
                $"{variant.Name}.{format}",
                $"{format}.index.{variant.Name}.json",
                $"{format}.{variant.Name}.index.json",
                $"{variant.Name}.{format}.index.json",
            }
            select (Ending: ending, variant.Since);
        return full.Select(ending => (Ending: ending, Since: Releases.Second))
            .Concat(ofVariants)
            .Where(file => folder.Has($"{stem}.{file.Ending}"))
            .Select(file => new WeightFiles(folder, $"{stem}.{file.Ending}") { Since = file.Since })
            .FirstOrDefault();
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

            all.State ??= tensors.State;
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
