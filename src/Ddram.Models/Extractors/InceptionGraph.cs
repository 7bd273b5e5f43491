using Ddram.Formats.Images;
using Ddram.Models.Checkpoints;
using Ddram.Models.Onnx;
using Ddram.Sampling.Inputs;

namespace Ddram.Models.Extractors;

/// <summary>The Inception of 2015-12-05 that FID is defined by, from weights under torchvision's names.</summary>
internal sealed class InceptionGraph
{
    public const string Name = "inception";

    /// <summary>The number of features that sFID compares: 17×17 places, with 7 channels at each.</summary>
    public const int SpatialWidth = 17 * 17 * SpatialChannels;

    private const int SpatialChannels = 7;
    private const int Side = 299;
    private const int LastSide = 8;
    private const int Width = 2048;
    private const int Classes = 1008;
    private const double BatchNormEpsilon = 0.001;

    private readonly GraphBuilder _graph;
    private readonly StateDict _weights;

    private InceptionGraph(GraphBuilder graph, StateDict weights)
    {
        _graph = graph;
        _weights = weights;
    }

    public static bool Fits(StateDict weights) => weights.Has("Conv2d_1a_3x3.conv.weight");

    public static ModelProto Build(GraphBuilder graph, StateDict weights, InceptionOptions options) =>
        new InceptionGraph(graph, weights).Build(options);

    private static Map MaxPool(Map x, long stride, long pad)
    {
        var pooled = x.Value.Apply(
            "MaxPool",
            ("kernel_shape", new long[] { 3, 3 }),
            ("strides", new[] { stride, stride }),
            ("pads", new[] { pad, pad, pad, pad })
        );
        return new Map(pooled, x.Channels, SideAfter(x.Side, kernel: 3, stride, pad));
    }

    private static long SideAfter(long side, long kernel, long stride, long pad) =>
        ((side + (2 * pad) - kernel) / stride) + 1;

    private static Map Relu(Map x) => x with { Value = x.Value.Apply("Relu") };

    private ModelProto Build(InceptionOptions options)
    {
        var images = _graph.Input("images", ElementType.UInt8, GraphBuilder.Batch, 3, -2, -2);
        var x = Stem(new Map(Prepare(images.Cast(ElementType.Float32), options.Resize), Channels: 3, Side));
        x = Block35(x, "Mixed_5b", 32);
        x = Block35(x, "Mixed_5c", 64);
        x = Block35(x, "Mixed_5d", 64);
        x = Reduce35(x, "Mixed_6a");
        x = Block17(x, "Mixed_6b", 128);
        x = Block17(x, "Mixed_6c", 160);
        x = Block17(x, "Mixed_6d", 160);
        var spatialSource = x.Value;
        x = Block17(x, "Mixed_6e", 192);
        x = Reduce17(x, "Mixed_7a");
        x = Block8(x, "Mixed_7b", Averaged(x, "Mixed_7b", 192));
        x = Block8(x, "Mixed_7c", Conv(MaxPool(x, stride: 1, pad: 1), "Mixed_7c.branch_pool", 192));

        var features = x.Value.Apply("GlobalAveragePool").Reshape(0, Width);
        _graph.Output("features", features, GraphBuilder.Batch, Width);
        var logits = _graph.Node(
            "Gemm",
            [features, _weights.Constant(_graph, "fc.weight", [Classes, Width])],
            ("transB", 1)
        );
        _graph.Output("logits", logits, GraphBuilder.Batch, Classes);
        if (options.WithSpatial)
        {
            // ADM takes the first channels, and lays them out with the channel last.
            var spatial = spatialSource
                .Slice(1, 0, SpatialChannels)
                .Apply("Transpose", ("perm", new long[] { 0, 2, 3, 1 }));
            _graph.Output("spatial", spatial.Reshape(0, SpatialWidth), GraphBuilder.Batch, SpatialWidth);
        }

        return _graph.Model;
    }

    /// <summary>Takes values from 0 to 255, at any size, to the network's input.</summary>
    private Value Prepare(Value images, Resize resize)
    {
        if (resize == Resize.Pytorch)
        {
            return Resizing.PytorchBilinear((images * (1 / 127.5)) + -1, Side);
        }

        var scaled = (images + -128) * (1.0 / 128);
        if (resize == Resize.Tensorflow)
        {
            return Resizing.TensorflowBilinear(scaled, Side);
        }

        if (resize == Resize.Torchmetrics)
        {
            return Resizing.AntialiasedBilinear(scaled, Side);
        }

        // A cubic overshoots, and clean-fid clips it to what was 0 and 255 before the scaling.
        var notBelowBlack = _graph.Node("Max", [Resizing.AntialiasedBicubic(scaled, Side), _graph.Constant([-1f])]);
        return _graph.Node("Min", [notBelowBlack, _graph.Constant([127f / 128])]);
    }

    private Map Stem(Map x)
    {
        x = Halve(x, "Conv2d_1a_3x3", 32);
        x = Conv(x, "Conv2d_2a_3x3", 32, 3, 3, padded: false);
        x = Conv(x, "Conv2d_2b_3x3", 64, 3, 3);
        x = MaxPool(x, stride: 2, pad: 0);
        x = Conv(x, "Conv2d_3b_1x1", 80);
        x = Conv(x, "Conv2d_4a_3x3", 192, 3, 3, padded: false);
        return MaxPool(x, stride: 2, pad: 0);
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
            MaxPool(x, stride: 2, pad: 0)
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
            MaxPool(x, stride: 2, pad: 0)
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
            branches.Sum(branch => branch.Channels),
            branches[0].Side
        );

    /// <summary>Convolutions one after another, whose names end in _1, _2 and so on.</summary>
    private Map Chain(Map x, string name, params (int Channels, int Height, int Width)[] layers)
    {
        foreach (var (index, layer) in layers.Index())
        {
            x = Conv(x, $"{name}_{index + 1}", layer.Channels, layer.Height, layer.Width);
        }

        return x;
    }

    // The network averages and then convolves. An average that leaves the padding out gives the same result after a 1×1
    // convolution as before it, so it is taken afterwards, on far fewer channels.
    private Map Averaged(Map x, string block, int channels)
    {
        var convolved = Affine(x, $"{block}.branch_pool", channels, 1, 1, 1, padded: false);
        var averaged = convolved.Value.Apply(
            "AveragePool",
            ("kernel_shape", new long[] { 3, 3 }),
            ("pads", new long[] { 1, 1, 1, 1 }),
            ("count_include_pad", 0)
        );
        return Relu(convolved with { Value = averaged });
    }

    private Map Halve(Map x, string name, int channels) => Relu(Affine(x, name, channels, 3, 3, 2, padded: false));

    private Map Conv(Map x, string name, int channels, int height = 1, int width = 1, bool padded = true) =>
        Relu(Affine(x, name, channels, height, width, 1, padded));

    /// <summary>A convolution with its batch norm folded in.</summary>
    private Map Affine(Map x, string name, int channels, long height, long width, long stride, bool padded) =>
        _graph.In(name, () =>
        {
            // Given the shape, a CPU can choose Winograd's method. On the last maps that was measured to be slower.
            if ((height, width, stride) == (3, 3, 1) && x.Side > LastSide)
            {
                _graph.Describe(x.Value, ElementType.Float32, GraphBuilder.Batch, x.Channels, x.Side, x.Side);
            }

            var (scales, bias) = BatchNorm($"{name}.bn", channels);
            var convolved = _graph.Node(
                "Conv",
                [
                    x.Value,
                    _weights.Constant(_graph, $"{name}.conv.weight", [channels, x.Channels, height, width], scales),
                    _graph.Constant(bias, channels),
                ],
                ("strides", new[] { stride, stride }),
                ("pads", padded ? [height / 2, width / 2, height / 2, width / 2] : new long[4])
            );
            return new Map(convolved, channels, SideAfter(x.Side, height, stride, pad: padded ? height / 2 : 0));
        });

    /// <summary>A batch norm as x·scale + bias, for each channel.</summary>
    private (float[] Scales, float[] Bias) BatchNorm(string name, int channels)
    {
        var scales = _weights.Take($"{name}.weight", channels);
        var variances = _weights.Take($"{name}.running_var", channels);
        var bias = _weights.Take($"{name}.bias", channels);
        var means = _weights.Take($"{name}.running_mean", channels);
        for (var i = 0; i < channels; i++)
        {
            scales[i] = (float)(scales[i] / Math.Sqrt(variances[i] + BatchNormEpsilon));
            bias[i] -= means[i] * scales[i];
        }

        return (scales, bias);
    }

    /// <summary>A square feature map, N×C×H×W.</summary>
    private sealed record Map(Value Value, int Channels, long Side);
}
