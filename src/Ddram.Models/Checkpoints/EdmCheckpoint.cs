using System.Globalization;
using Ddram.Formats.Torch;
using Ddram.Models.Onnx;

namespace Ddram.Models.Checkpoints;

/// <summary>Builds D(x; σ) = c_skip·x + c_out·F(c_in·x, c_noise, labels) by walking a checkpoint's modules.</summary>
internal static class EdmCheckpoint
{
    private static readonly string[] RangeKeys = ["sigma_min", "sigma_max"];

    private static readonly Dictionary<string, Func<Layers, Module, Map, Value, Value?, Map>> Networks = new()
    {
        ["SongUNet"] = SongUNet.Build,
        ["DhariwalUNet"] = DhariwalUNet.Build,
    };

    /// <summary>Whether what a PyTorch file holds is a checkpoint, and not a plain dict of tensors.</summary>
    public static bool Holds(object? content) =>
        content is PyObject file && file["ema"] is PyObject { ClassName: not ("dict" or "collections.OrderedDict") };

    /// <param name="fileLength">In bytes.</param>
    /// <exception cref="InvalidDataException">It is not a supported network.</exception>
    public static ModelProto Build(object? content, long fileLength, ImportOptions options)
    {
        if (!Holds(content) || content is not PyObject file || file["ema"] is not PyObject ema)
        {
            var keys = content is PyObject { Items.Count: > 0 } dict
                ? $" Its first keys are: {string.Join(", ", dict.Items.Keys.Take(4))}."
                : "";
            throw new InvalidDataException(
                $"it is not an EDM checkpoint, which holds its network under the key 'ema'.{keys} Export any other model to ONNX."
            );
        }

        var root = new Module("ema", ema);
        var precondition = Preconditioning.For(root);
        var network = root["model"];
        var build = Networks.GetValueOrDefault(network.Kind) ?? throw network.Unsupported($"there is a {network.Kind}");
        int channels = root.Count("img_channels"),
            size = root.Count("img_resolution"),
            classes = root.Count("label_dim", least: 0);

        var graph = GraphBuilder.Create(network.Kind);
        (graph.KeepsWeights, graph.SourceBytes) = (options.KeepsWeights, fileLength);
        var layers = new Layers(graph, options);
        var x = graph.Input("x", ElementType.Float32, GraphBuilder.Batch, channels, size, size);
        var sigma = graph.Input("sigma", ElementType.Float32, GraphBuilder.Batch).Reshape(-1, 1, 1, 1);
        var labels = classes > 0 ? graph.Input("labels", ElementType.Float32, GraphBuilder.Batch, classes) : null;
        var c = graph.In("precondition", () => precondition(sigma));
        var output = build(
            layers,
            network,
            new Map(layers.Narrow(c.In is null ? x : x * c.In), channels, size),
            c.Noise.Reshape(-1, 1),
            labels
        );
        if (output.Size != size || output.Channels < channels)
        {
            throw network.Unsupported(
                $"the output is {output.Channels} x {output.Size} x {output.Size}, and the input is {channels} x {size} x {size}"
            );
        }

        // iDDPM's network also predicts a variance, in further channels.
        var f = layers.Widen(output.Channels == channels ? output.Value : output.Value.Slice(1, 0, channels));
        graph.Output(
            "denoised",
            (c.Skip is null ? x : x * c.Skip) + (f * c.Out),
            GraphBuilder.Batch,
            channels,
            size,
            size
        );
        foreach (var key in RangeKeys.Where(key => root.Number(key) is > 0 and < double.PositiveInfinity))
        {
            graph.Model.MetadataProps.Add(
                new EntryProto { Key = key, Value = root.Number(key).ToString("R", CultureInfo.InvariantCulture) }
            );
        }

        if (c.HasIddpmLevels)
        {
            graph.Model.MetadataProps.Add(new EntryProto { Key = "sigma_levels", Value = "iddpm" });
        }

        return graph.Model;
    }
}
