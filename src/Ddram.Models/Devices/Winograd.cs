using Ddram.Models.Onnx;
using static Ddram.Models.Devices.WinogradTables;

namespace Ddram.Models.Devices;

/// <summary>
/// For the CPU, rewrites the 3×3 convolutions of our own graphs by Winograd's F(4×4, 3×3), which takes 36 products for
/// each 4×4 tile in place of 144. It needs only Gather and MatMul. On CUDA, cuDNN makes such choices itself.
/// </summary>
internal sealed class Winograd
{
    // Below these, moving the data and the fourfold weights costs more than the products save.
    private const int LeastChannels = 64;
    private const int LeastSize = 16;

    // Above these, the index tables and the fourfold weights take too much memory.
    private const int MostSize = 1024;
    private const long MostModelBytes = 2L << 30;

    private readonly GraphBuilder _graph;
    private readonly ILookup<string, TensorProto> _weights;
    private readonly Dictionary<string, Value> _constants = [];

    private Winograd(ModelProto model)
    {
        _graph = new GraphBuilder(model);
        _weights = model.Graph.Initializer.ToLookup(weights => weights.Name);
    }

    /// <summary>The same model, or a copy that shares its weights.</summary>
    public static ModelProto Rewrite(ModelProto source)
    {
        if (source.ProducerName != GraphBuilder.Producer || DetachedWeights.BytesOf(source) > MostModelBytes)
        {
            return source;
        }

        var model = source.Clone();
        new Winograd(model).Rewrite(model.Graph);
        return model;
    }

    private static bool AreAllOne(NodeProto node, string attribute) =>
        node.Attribute.Where(one => one.Name == attribute).SelectMany(one => one.Ints).All(value => value == 1);

    private void Rewrite(GraphProto graph)
    {
        var shapes = graph.ValueInfo.ToLookup(info => info.Name, Signature.ShapeOf);
        var nodes = graph.Node.ToList();
        graph.Node.Clear();
        foreach (var node in nodes)
        {
            // A guide's network lies in a branch of an If.
            foreach (var branch in Renaming.SubgraphsOf(node))
            {
                Rewrite(branch);
            }

            var layer = FindLayer(node, shapes);
            graph.Node.Add(layer is null ? [node] : Replace(node, layer));
        }
    }

    /// <summary>The node's sizes, if it is a convolution that this method speeds up.</summary>
    private Layer? FindLayer(NodeProto node, ILookup<string, long?[]> shapes)
    {
        if (node is not { OpType: "Conv", Input: [var x, var weights, ..], Output.Count: 1 })
        {
            return null;
        }

        var keepsSize =
            node.Attribute.Any(attribute => attribute.Name == "pads")
            && AreAllOne(node, "pads")
            && AreAllOne(node, "strides")
            && AreAllOne(node, "dilations");
        if (
            !keepsSize
            || _weights[weights].FirstOrDefault()
                is not { DataType: (int)ElementType.Float32, Dims: [var outputs, var inputs, Kernel, Kernel] }
            || shapes[x].FirstOrDefault() is not [_, var channels, long size, var width]
        )
        {
            return null;
        }

        var isWholeTiles = channels == inputs && width == size && size % Tile == 0;
        var isWorthIt = size is >= LeastSize and <= MostSize && Math.Min(inputs, outputs) >= LeastChannels;
        return isWholeTiles && isWorthIt ? new Layer(outputs, inputs, (int)size) : null;
    }

    private List<NodeProto> Replace(NodeProto node, Layer layer)
    {
        // The builder adds to the main graph, and the new nodes may belong in a branch.
        var main = _graph.Model.Graph.Node;
        var before = main.Count;
        var result = _graph.In(node.Name, () => Convolve(node, layer));
        var added = main.Skip(before).ToList();
        while (main.Count > before)
        {
            main.RemoveAt(main.Count - 1);
        }

        added.Add(
            new NodeProto
            {
                OpType = "Identity",
                Input = { result.Name },
                Output = { node.Output[0] },
            }
        );
        return added;
    }

    // Inside, a row is a pixel and holds the channels of all the samples. So every Gather copies long runs, and one
    // product serves the whole batch.
    private Value Convolve(NodeProto node, Layer layer)
    {
        var (outputs, inputs, size) = layer;

        // ONNX Runtime works this out once, when it loads the graph.
        var taps = new Value(_graph, node.Input[1]).Transpose(2, 3, 1, 0);
        var weights = Transform(nameof(G), G, taps).Reshape(Patch * Patch, inputs, outputs);

        var pixels = new Value(_graph, node.Input[0]).Reshape(-1, size * size).Apply("Transpose");
        var withZeroRow = _graph.Node("Pad", [pixels, Shared("pad", () => _graph.Integers(0, 0, 1, 0))]);
        var patchRows = Shared($"patches{size}", () => _graph.Integers(PixelsOfPatches(size)));
        var patches = Transform(nameof(BTransposed), BTransposed, _graph.Node("Gather", [withZeroRow, patchRows]));

        var products = patches.Reshape(Patch * Patch, -1, inputs).MatMul(weights);

        var tiles = Transform(nameof(ATransposed), ATransposed, products).Reshape(size * size, -1);
        var pixelRows = Shared($"pixels{size}", () => _graph.Integers(PlacesOfPixels(size)));
        var result = _graph.Node("Gather", [tiles, pixelRows]).Apply("Transpose").Reshape(-1, outputs, size, size);
        return node.Input is [_, _, { Length: > 0 } bias] ? result + new Value(_graph, bias).Reshape(-1, 1, 1) : result;
    }

    /// <summary>matrix·X·matrixᵀ for each square X, whose entries run along the first axes.</summary>
    private Value Transform(string name, double[][] matrix, Value squares)
    {
        var rows = matrix.Length * matrix.Length;
        var columns = matrix[0].Length * matrix[0].Length;
        var both = Shared(name, () => _graph.Constant(KroneckerSquare(matrix), rows, columns));
        return both.MatMul(squares.Reshape(columns, -1));
    }

    /// <summary>A constant that all the layers use, made when the first needs it.</summary>
    private Value Shared(string name, Func<Value> make)
    {
        if (!_constants.TryGetValue(name, out var constant))
        {
            constant = make();
            _constants[name] = constant;
        }

        return constant;
    }

    private sealed record Layer(long Outputs, long Inputs, int Size);
}
