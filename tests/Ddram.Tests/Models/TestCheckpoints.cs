using System.IO.Compression;
using Ddram.Formats.Torch;
using Ddram.Models;
using Ddram.Tests.Formats;

namespace Ddram.Tests.Models;

/// <summary>
/// Small checkpoints in EDM's format, with random weights. Together they have every network and preconditioning.
/// </summary>
internal static class TestCheckpoints
{
    public static string[] Names { get; } = ["ddpmpp-edm", "ddpmpp-vp-cond", "ncsnpp-ve", "adm-edm-cond", "adm-iddpm"];

    public static byte[] Bytes(string name)
    {
        var path = Repository.Data($"edm/{name}.pkl");
        using Stream source = File.Exists(path)
            ? File.OpenRead(path)
            : new GZipStream(File.OpenRead($"{path}.gz"), CompressionMode.Decompress);
        using var file = new MemoryStream();
        source.CopyTo(file);
        return file.ToArray();
    }

    /// <summary>
    /// The start of a network: its embedding, and an encoder that is one 1×1 convolution many times over.
    /// </summary>
    /// <param name="weighted">If false, the convolution has no weights and does nothing.</param>
    public static byte[] Repeating(int layers, long channels = 1, long size = 2, bool weighted = false)
    {
        static PyObject Module(string kind, params (string, object?)[] state) =>
            new($"training.networks.{kind}", []) { State = Pickler.Dict(state) };
        static (string, object?) Parts(params (string, object?)[] parts) => ("_modules", Pickler.Dict(parts));
        static (string, object?) Weight(params long[] shape) =>
            ("_parameters", Pickler.Dict(("weight", View.Zeros(shape)), ("bias", null)));

        var linear = Module("Linear", Weight(4, 4));
        var convolution = Module(
            "Conv2d",
            ("in_channels", channels),
            ("out_channels", channels),
            ("up", false),
            ("down", false),
            ("fused_resample", false),
            weighted ? Weight(channels, channels, 1, 1) : ("weight", null)
        );
        var network = Module(
            "DhariwalUNet",
            Parts(
                (
                    "map_noise",
                    Module("PositionalEmbedding", ("num_channels", 4L), ("max_positions", 10_000L), ("endpoint", false))
                ),
                ("map_layer0", linear),
                ("map_layer1", linear),
                (
                    "enc",
                    Module(
                        "ModuleDict",
                        Parts([.. Enumerable.Range(0, layers).Select(index => ($"{index}_conv", (object?)convolution))])
                    )
                )
            )
        );
        return TestTensors.LegacyFile(
            Pickler.Dict(
                (
                    "ema",
                    Module(
                        "VEPrecond",
                        ("img_channels", channels),
                        ("img_resolution", size),
                        ("label_dim", 0L),
                        Parts(("model", network))
                    )
                )
            )
        );
    }

    public static Denoiser Load(string name, ImportOptions options) =>
        Denoiser.Load(new MemoryStream(Bytes(name)), options);
}
