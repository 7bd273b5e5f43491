using Ddram.Models.Onnx;

namespace Ddram.Models.Extractors;

/// <summary>The Inception of 2015-12-05 that FID is defined by, from weights under torchvision's names.</summary>
internal sealed class InceptionGraph
{
    private const int Side = 299,
        Width = 2048,
        Classes = 1008;
    private const double Epsilon = 0.001;

    private readonly GraphBuilder _graph = GraphBuilder.Create("inception");
    private readonly StateDict _weights;

    private InceptionGraph(StateDict weights) => _weights = weights;

    public static bool Fits(StateDict weights) => weights.Has("Conv2d_1a_3x3.conv.weight");

    public static ModelProto Build(StateDict weights) => new InceptionGraph(weights).Build();

    private static Map MaxPool(Map x, long stride, long pad) =>
        x with
        {
            Value = x.Value.Apply(
                "MaxPool",
                ("kernel_shape", new long[] { 3, 3 }),
                ("strides", new[] { stride, stride }),
                ("pads", new[] { pad, pad, pad, pad })
            ),
        };

    private ModelProto Build()
    {
        var images = _graph
            .Input("images", ElementType.UInt8, GraphBuilder.Batch, 3, -2, -2)
            .Apply("Cast", ("to", (int)ElementType.Float32));
        var x = Stem(new Map(Resizing.Bilinear((images + -128) * (1.0 / 128), Side), 3));
        x = Block35(Block35(Block35(x, "Mixed_5b", 32), "Mixed_5c", 64), "Mixed_5d", 64);
        x = Reduce35(x, "Mixed_6a");
        x = Block17(Block17(Block17(Block17(x, "Mixed_6b", 128), "Mixed_6c", 160), "Mixed_6d", 160), "Mixed_6e", 192);
        x = Reduce17(x, "Mixed_7a");
        x = Block8(x, "Mixed_7b", Averaged(x, "Mixed_7b", 192));
        x = Block8(x, "Mixed_7c", Conv(MaxPool(x, 1, 1), "Mixed_7c.branch_pool", 192));

        var features = x.Value.Apply("GlobalAveragePool").Reshape(0, Width);
        _graph.Output("features", features, GraphBuilder.Batch, Width);
        _graph.Output(
            "logits",
            _graph.Node("Gemm", [features, _weights.Constant(_graph, "fc.weight", [Classes, Width])], ("transB", 1)),
            GraphBuilder.Batch,
            Classes
        );
        return _graph.Model;
    }

    private Map Stem(Map x)
    {
        x = Conv(Halve(x, "Conv2d_1a_3x3", 32), "Conv2d_2a_3x3", 32, 3, 3, padded: false);
        x = MaxPool(Conv(x, "Conv2d_2b_3x3", 64, 3, 3), 2, 0);
        return MaxPool(Conv(Conv(x, "Conv2d_3b_1x1", 80), "Conv2d_4a_3x3", 192, 3, 3, padded: false), 2, 0);
    }

    // Blocks are named for the side of the maps that they take.
    private Map Block35(Map x, string name, int pooled) =>
        Join(
            Conv(x, $"{name}.branch1x1", 64),
            Chain(x, $"{name}.branch5x5", (48, 1, 1), (64, 5, 5)),
            Chain(x, $"{name}.branch3x3dbl", (64, 1, 1), (96, 3, 3), (96, 3, 3)),
            Averaged(x, name, pooled)
        );

    private Map Reduce35(Map x, string name) =>
        Join(
            Halve(x, $"{name}.branch3x3", 384),
            Halve(Chain(x, $"{name}.branch3x3dbl", (64, 1, 1), (96, 3, 3)), $"{name}.branch3x3dbl_3", 96),
            MaxPool(x, 2, 0)
        );

    private Map Block17(Map x, string name, int inner) =>
        Join(
            Conv(x, $"{name}.branch1x1", 192),
            Chain(x, $"{name}.branch7x7", (inner, 1, 1), (inner, 1, 7), (192, 7, 1)),
            Chain(x, $"{name}.branch7x7dbl", (inner, 1, 1), (inner, 7, 1), (inner, 1, 7), (inner, 7, 1), (192, 1, 7)),
            Averaged(x, name, 192)
        );

    private Map Reduce17(Map x, string name) =>
        Join(
            Halve(Conv(x, $"{name}.branch3x3_1", 192), $"{name}.branch3x3_2", 320),
            Halve(Chain(x, $"{name}.branch7x7x3", (192, 1, 1), (192, 1, 7), (192, 7, 1)), $"{name}.branch7x7x3_4", 192),
            MaxPool(x, 2, 0)
        );

    private Map Block8(Map x, string name, Map pooled)
    {
        Map[] Fork(Map stem, string branch) =>
            [Conv(stem, $"{name}.{branch}a", 384, 1, 3), Conv(stem, $"{name}.{branch}b", 384, 3, 1)];
        return Join([
            Conv(x, $"{name}.branch1x1", 320),
            .. Fork(Conv(x, $"{name}.branch3x3_1", 384), "branch3x3_2"),
            .. Fork(Chain(x, $"{name}.branch3x3dbl", (448, 1, 1), (384, 3, 3)), "branch3x3dbl_3"),
            pooled,
        ]);
    }

    private Map Join(params Map[] branches) =>
        new(
            _graph.Node("Concat", [.. branches.Select(branch => branch.Value)], ("axis", 1)),
            branches.Sum(branch => branch.Channels)
        );

    private Map Chain(Map x, string name, params (int Channels, int Height, int Width)[] layers) =>
        layers
            .Index()
            .Aggregate(x, (map, layer) =>
                Conv(map, $"{name}_{layer.Index + 1}", layer.Item.Channels, layer.Item.Height, layer.Item.Width)
            );

    // A mean that leaves padding out commutes with a 1×1 convolution and its bias, so it is taken afterwards, on far fewer channels.
    private Map Averaged(Map x, string block, int channels) =>
        new(
            Affine(x, $"{block}.branch_pool", channels, 1, 1, 1, padded: false)
                .Apply(
                    "AveragePool",
                    ("kernel_shape", new long[] { 3, 3 }),
                    ("pads", new long[] { 1, 1, 1, 1 }),
                    ("count_include_pad", 0)
                )
                .Apply("Relu"),
            channels
        );

    private Map Halve(Map x, string name, int channels) =>
        new(Affine(x, name, channels, 3, 3, 2, padded: false).Apply("Relu"), channels);

    private Map Conv(Map x, string name, int channels, int height = 1, int width = 1, bool padded = true) =>
        new(Affine(x, name, channels, height, width, 1, padded).Apply("Relu"), channels);

    /// <summary>A convolution with its batch norm folded in.</summary>
    private Value Affine(Map x, string name, int channels, long height, long width, long stride, bool padded) =>
        _graph.In(name, () =>
        {
            float[] Norm(string part) => _weights.Floats($"{name}.bn.{part}", channels);
            float[] scales =
            [
                .. Norm("weight")
                    .Zip(Norm("running_var"), (gain, variance) => (float)(gain / Math.Sqrt(variance + Epsilon))),
            ];
            float[] bias =
            [
                .. Norm("bias")
                    .Zip(Norm("running_mean"), scales)
                    .Select(channel => channel.First - (channel.Second * channel.Third)),
            ];
            return _graph.Node(
                "Conv",
                [
                    x.Value,
                    _weights.Constant(_graph, $"{name}.conv.weight", [channels, x.Channels, height, width], scales),
                    _graph.Constant(bias, channels),
                ],
                ("strides", new[] { stride, stride }),
                ("pads", padded ? [height / 2, width / 2, height / 2, width / 2] : new long[4])
            );
        });

    private sealed record Map(Value Value, int Channels);
}
