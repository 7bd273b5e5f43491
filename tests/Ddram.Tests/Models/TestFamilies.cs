using System.Runtime.InteropServices;
using Ddram.Formats;
using Ddram.Formats.Torch;
using Ddram.Models;
using Ddram.Models.Families;
using Ddram.Models.Folders;
using Ddram.Sampling.Conventions;
using Ddram.Tests.Formats;

namespace Ddram.Tests.Models;

/// <summary>The tiny models of each family in the test data, and ways to alter them.</summary>
internal static class TestFamilies
{
    /// <summary>Each one's path in the test data, with the settings that a job must give it.</summary>
    public static Dictionary<string, ImportOptions> All { get; } =
        new()
        {
            ["diffusers/pipeline"] = new(),
            ["diffusers/flat"] = new(),
            ["diffusers/conditional"] = new(),
            ["diffusers/learned"] = new(),
            ["diffusers/latent"] = new(),
            ["diffusers/noise-int64.onnx"] = new() { Convention = new() { Predicts = "noise" } },
            ["diffusers/v-class.onnx"] = new()
            {
                Convention = new() { Predicts = "v", Betas = "cosine" },
            },
            ["diffusers/sample-batch1.onnx"] = new()
            {
                Convention = new() { Predicts = "sample", Betas = "scaled-linear" },
            },
            ["families/edm2-rgb.pkl"] = new(),
            ["families/edm2-rgb-guide.pkl"] = new(),
            ["families/edm2-latent.pkl"] = new(),
            ["families/edm2-latent-guide.pkl"] = new(),
            ["families/dit.pt"] = new() { Convention = new() { Family = "dit" } },
            ["families/sit.pt"] = new(),
            ["families/repa.safetensors"] = new(),
        };

    /// <summary>The model's file as it is stored.</summary>
    public static MemoryStream Open(string name) =>
        Directory.Exists(Repository.Data(name))
            ? MemoryFolder.Zipped(ModelPackage.Of(new LocalFolder(Repository.Data(name)), ModelPart.Network))
            : new MemoryStream(File.ReadAllBytes(Repository.Data(name)));

    public static Denoiser Load(string name, Precision precision = Precision.Float32) =>
        Denoiser.Load(Open(name), All[name] with { Precision = precision });

    /// <summary>What a checkpoint in <c>families/</c> holds.</summary>
    public static PyObject Checkpoint(string name) => (PyObject)WeightFiles.ReadOne(Open($"families/{name}"))!;

    /// <summary>Loads what a checkpoint holds, which a test may have changed.</summary>
    public static Denoiser Build(PyObject checkpoint, ImportOptions? options = null)
    {
        options ??= new ImportOptions();
        using var file = new ModelFile { Checkpoint = checkpoint, Bytes = 1 << 20 };
        var family = Family.Find(file, options) ?? throw OtherCheckpoints.Refusal(checkpoint);
        return new Denoiser(family.Build(file, options));
    }

    public static string Refusal(PyObject checkpoint, ImportOptions? options = null) =>
        Assert.Throws<InvalidDataException>(() => Build(checkpoint, options)).Message;

    /// <summary>The attributes of every module of one class in a pickle of EDM or EDM2.</summary>
    public static List<PyObject> StatesOf(PyObject record, string kind)
    {
        if (record["class_name"] as string == kind && record["state"] is PyObject state)
        {
            return [state];
        }

        var inner = record.Items.Values.Concat(record.Arguments).Append(record.State).OfType<PyObject>();
        return [.. inner.SelectMany(one => StatesOf(one, kind))];
    }

    public static Tensor TensorOf(float[] values, params long[] shape)
    {
        var data = new MemoryStream(MemoryMarshal.AsBytes(values.AsSpan()).ToArray());
        return new Tensor(new Ddram.Formats.Torch.Storage("FloatStorage") { Data = data }, 0, shape, Strides.Of(shape));
    }

    public static Tensor Zeros(params long[] shape) => TensorOf(new float[Strides.Count(shape)], shape);

    public static byte[] AsSafetensors(PyObject tensors)
    {
        var data = new MemoryStream();
        var entries = new List<string>();
        foreach (var name in tensors.Items.Keys)
        {
            var tensor = (Tensor)tensors[name]!;
            var begin = data.Length;
            data.Write(MemoryMarshal.AsBytes(tensor.ToFloats().AsSpan()));
            var shape = string.Join(',', tensor.Shape);
            entries.Add($"'{name}': {{'dtype': 'F32', 'shape': [{shape}], 'data_offsets': [{begin}, {data.Length}]}}");
        }

        return SafetensorsTests.FileOf($"{{{string.Join(',', entries)}}}", data.ToArray());
    }
}
