using System.IO.Compression;
using System.Text;
using System.Text.Json.Nodes;
using Ddram.Formats;
using Ddram.Formats.Torch;
using Ddram.Models;
using Ddram.Models.Folders;
using Ddram.Sampling.Conventions;

namespace Ddram.Tests.Models;

/// <summary>A model's folder that a test can edit. It notes which files are opened.</summary>
internal sealed class MemoryFolder : ModelFolder
{
    public MemoryFolder() { }

    /// <param name="name">A folder in the test data, to start from.</param>
    public MemoryFolder(string name)
    {
        var root = Repository.Data(name);
        foreach (var path in Directory.EnumerateFiles(root, "*", SearchOption.AllDirectories))
        {
            Files[Path.GetRelativePath(root, path).Replace('\\', '/')] = File.ReadAllBytes(path);
        }
    }

    public Dictionary<string, byte[]> Files { get; } = [];

    public HashSet<string> Opened { get; } = [];

    public override IEnumerable<string> Names => Files.Keys.Where(name => !name.Contains('/'));

    public static MemoryStream Zipped(ModelPackage package)
    {
        var zip = new MemoryStream();
        package.WriteTo(zip);
        zip.Position = 0;
        return zip;
    }

    public override bool Has(string name) => Files.ContainsKey(name);

    public override Stream Open(string name)
    {
        Opened.Add(name);
        return new MemoryStream(Files[name]);
    }

    /// <summary>Sets keys of a JSON file.</summary>
    /// <param name="items">JSON without its outer braces, with single quotes for double.</param>
    public MemoryFolder Set(string file, string items)
    {
        var config = JsonNode.Parse(Files[file])!.AsObject();
        foreach (var (key, value) in JsonNode.Parse($"{{{items.Replace('\'', '"')}}}")!.AsObject())
        {
            config[key] = value?.DeepClone();
        }

        Files[file] = Encoding.UTF8.GetBytes(config.ToJsonString());
        return this;
    }

    /// <summary>Changes the tensors of a weight file.</summary>
    public MemoryFolder EditWeights(string file, Action<PyObject> edit)
    {
        var tensors = (PyObject)WeightFiles.ReadOne(Open(file))!;
        edit(tensors);
        Files[file] = TestFamilies.AsSafetensors(tensors);
        return this;
    }

    public (string Name, byte[] Content)[] Entries(string top = "") =>
        [.. Files.Select(file => (top + file.Key, file.Value))];

    /// <summary>All the files, uncompressed, whether a model needs them or not.</summary>
    public MemoryStream Zipped()
    {
        var stream = new MemoryStream();
        using (var zip = new ZipArchive(stream, ZipArchiveMode.Create, leaveOpen: true))
        {
            foreach (var (name, content) in Files)
            {
                using var entry = zip.AddStored(name);
                entry.Write(content);
            }
        }

        stream.Position = 0;
        return stream;
    }

    /// <summary>Packs it as a client does, and loads that as a worker does.</summary>
    public Denoiser Load(ImportOptions? options = null) =>
        Denoiser.Load(Zipped(ModelPackage.Of(this, ModelPart.Network)), options ?? new ImportOptions());

    public string Refusal(ImportOptions? options = null) =>
        Assert.Throws<InvalidDataException>(() => Load(options)).Message;
}
