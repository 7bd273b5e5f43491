using Ddram.Models.Onnx;

namespace Ddram.Models.Devices;

/// <summary>
/// For the CPU, rewrites the 3×3 convolutions of our own graphs by Winograd's F(4×4, 3×3) (Lavin and Gray, 2016): 36 products
/// for each 4×4 tile in place of 144. It takes only Gather and MatMul. On CUDA, cuDNN makes such choices itself.
/// </summary>
internal static class Winograd
{
    private const int Tile = 4,
        Patch = 6,
        Kernel = 3;

    // Below these, moving the data and the fourfold weights costs more than the products save.
    private const int LeastChannels = 64,
        LeastSize = 16;

    // With the point at infinity. These lose fewer digits in float32 than the usual 0, ±1, ±2.
    private static readonly double[] Points = [0, 0.625, -0.625, 1.5, -1.5];

    /// <summary>The same model, or a copy that shares its weights.</summary>
    public static ModelProto Rewrite(ModelProto source)
    {
        if (source.ProducerName != GraphBuilder.Producer)
        {
            return source;
        }

        var model = source.Clone();
        var graph = new GraphBuilder(model);
        model.Graph.Node.Clear();
        var shared = new Dictionary<string, Value>();
        foreach (var node in source.Graph.Node)
        {
            if (Fit(source.Graph, node) is var (outputs, inputs, size))
            {
                var result = graph.In(node.Name, () => Convolve(graph, shared, node, outputs, inputs, size));
                model.Graph.Node.Add(
                    new NodeProto
                    {
                        OpType = "Identity",
                        Input = { result.Name },
                        Output = { node.Output[0] },
                    }
                );
            }
            else
            {
                model.Graph.Node.Add(node);
            }
        }

        return model;
    }

    private static (long Outputs, long Inputs, int Size)? Fit(GraphProto graph, NodeProto node)
    {
        bool AllOne(string name) =>
            node
                .Attribute.Where(attribute => attribute.Name == name)
                .All(attribute => attribute.Ints.All(value => value == 1));

        return
            node is { OpType: "Conv", Input: [var x, var w, ..], Output.Count: 1 }
            && node.Attribute.Any(attribute => attribute.Name == "pads")
            && AllOne("pads")
            && AllOne("strides")
            && AllOne("dilations")
            && graph.Initializer.FirstOrDefault(weights => weights.Name == w)
                is { DataType: (int)ElementType.Float32, Dims: [var outputs, var inputs, Kernel, Kernel] }
            && graph.ValueInfo.FirstOrDefault(info => info.Name == x)?.Type?.TensorType?.Shape?.Dim
                is [_, var channels, { DimValue: <= 1024 and var size }, var width]
            && channels.DimValue == inputs
            && width.DimValue == size
            && size >= LeastSize
            && size % Tile == 0
            && Math.Min(inputs, outputs) >= LeastChannels
            ? (outputs, inputs, (int)size)
            : null;
    }

    // Inside, a row is a pixel and holds all samples' channels, so that every Gather copies long runs and one product serves the whole batch.
    private static Value Convolve(
        GraphBuilder graph,
        Dictionary<string, Value> shared,
        NodeProto node,
        long outputs,
        long inputs,
        int size
    )
    {
        Value Once(string key, Func<Value> make) => shared.GetValueOrDefault(key) ?? (shared[key] = make());
        Value Transform(string key, double[][] matrix, Value columns) =>
            graph.Node(
                "MatMul",
                [Once(key, () => Squared(graph, matrix)), columns.Reshape(matrix[0].Length * matrix[0].Length, -1)]
            );

        // ONNX Runtime works this out once, when it loads the graph.
        var weights = Transform(
                "G",
                Powers(Kernel),
                new Value(graph, node.Input[1]).Apply("Transpose", ("perm", new long[] { 2, 3, 1, 0 }))
            )
            .Reshape(Patch * Patch, inputs, outputs);

        var pixels = new Value(graph, node.Input[0]).Reshape(-1, size * size).Apply("Transpose");
        var withZeroRow = graph.Node("Pad", [pixels, Once("pad", () => graph.Integers(0, 0, 1, 0))]);
        var patches = graph.Node(
            "Gather",
            [withZeroRow, Once($"patches{size}", () => graph.Integers(PatchRows(size)))]
        );
        var products = graph.Node(
            "MatMul",
            [Transform("B", Interpolation(), patches).Reshape(Patch * Patch, -1, inputs), weights]
        );
        var tiles = Transform(
                "A",
                [.. Enumerable.Range(0, Tile).Select(power => Powers(Tile).Select(row => row[power]).ToArray())],
                products
            )
            .Reshape(size * size, -1);
        var result = graph
            .Node("Gather", [tiles, Once($"pixels{size}", () => graph.Integers(PixelRows(size)))])
            .Apply("Transpose")
            .Reshape(-1, outputs, size, size);
        return node.Input is [_, _, { Length: > 0 } bias] ? result + new Value(graph, bias).Reshape(-1, 1, 1) : result;
    }

    /// <summary>For each place in a patch and each tile, the pixel that lies there, or the row of zeros after the last.</summary>
    private static long[] PatchRows(int size) =>
        [
            .. from place in Enumerable.Range(0, Patch * Patch)
            from tile in Enumerable.Range(0, size * size / (Tile * Tile))
            let y = (tile / (size / Tile) * Tile) + (place / Patch) - 1
            let x = (tile % (size / Tile) * Tile) + (place % Patch) - 1
            select y < 0 || x < 0 || y >= size || x >= size ? size * size : ((long)y * size) + x,
        ];

    /// <summary>For each pixel, its row among those ordered by place in the tile and then by tile.</summary>
    private static long[] PixelRows(int size) =>
        [
            .. from y in Enumerable.Range(0, size)
            from x in Enumerable.Range(0, size)
            select ((((y % Tile * Tile) + (x % Tile)) * (size / Tile)) + (y / Tile)) * (long)(size / Tile) + (x / Tile),
        ];

    /// <summary>Evaluates a polynomial of this many coefficients at each point, and at infinity.</summary>
    private static double[][] Powers(int count) =>
        [
            .. Points.Select(point => Enumerable.Range(0, count).Select(power => Math.Pow(point, power)).ToArray()),
            [.. new double[count - 1], 1],
        ];

    /// <summary>Bᵀ: the coefficients of each point's Lagrange polynomial, and for infinity those of the polynomial with every point as a root.</summary>
    private static double[][] Interpolation()
    {
        static double[] WithRoots(IEnumerable<double> roots) =>
            roots.Aggregate((double[])[1, .. new double[Patch - 1]], (product, root) =>
                [.. product.Select((term, power) => product.ElementAtOrDefault(power - 1) - (root * term))]
            );

        return
        [
            .. from point in Points
            let others = Points.Except([point])
            select Array.ConvertAll(WithRoots(others), term =>
                others.Aggregate(term, (scaled, other) => scaled / (point - other))
            ),
            WithRoots(Points),
        ];
    }

    /// <summary>The Kronecker product of a matrix with itself, which transforms rows and columns at once.</summary>
    private static Value Squared(GraphBuilder graph, double[][] matrix) =>
        graph.Constant(
            [
                .. from upper in matrix
                from lower in matrix
                from left in upper
                from right in lower
                select (float)(left * right),
            ],
            matrix.Length * matrix.Length,
            matrix[0].Length * matrix[0].Length
        );
}
