using Ddram.Models.Checkpoints;
using Ddram.Models.Onnx;
using Ddram.Sampling.Inputs;

namespace Ddram.Models.Extractors;

/// <summary>
/// DINOv2's vision transformer, with the preprocessing that FD_DINOv2 is defined by. Tokens are rows: N·257 of them.
/// </summary>
internal sealed class DinoGraph
{
    public const string Name = "dinov2";

    private const int Patch = 14;
    private const int Side = DinoPositions.Grid * Patch;
    private const int Tokens = 1 + (DinoPositions.Grid * DinoPositions.Grid);
    private const int HeadWidth = 64;

    // ImageNet's, for values from 0 to 1.
    private static readonly float[] Mean = [0.485f, 0.456f, 0.406f];
    private static readonly float[] Deviation = [0.229f, 0.224f, 0.225f];

    private readonly GraphBuilder _graph;
    private readonly StateDict _weights;
    private readonly int _width;

    private DinoGraph(GraphBuilder graph, StateDict weights)
    {
        _graph = graph;
        _weights = weights;
        _width = weights.Shape("norm.weight", StateDict.Any)[0];
    }

    public static bool Fits(StateDict weights) =>
        weights.Has("cls_token") && weights.Has("blocks.0.ls1.gamma") && !weights.Has("register_tokens");

    public static ModelProto Build(GraphBuilder graph, StateDict weights) => new DinoGraph(graph, weights).Build();

    private static Value Gelu(Value x) => x * ((x / x.Graph.Constant([MathF.Sqrt(2)])).Apply("Erf") + 1) * 0.5;

    private static Value Transpose(Value x, params long[] order) => x.Apply("Transpose", ("perm", order));

    private ModelProto Build()
    {
        if (_width % HeadWidth != 0)
        {
            throw new InvalidDataException($"its width, {_width}, is not a whole number of heads of {HeadWidth}.");
        }

        var x = Embed(_graph.Input("images", ElementType.UInt8, GraphBuilder.Batch, 3, -2, -2));
        var depth = 1;
        while (_weights.Has($"blocks.{depth}.ls1.gamma"))
        {
            depth++;
        }

        for (var index = 0; index < depth; index++)
        {
            x = _graph.In($"blocks.{index}", () => Block(x, $"blocks.{index}", isLast: index == depth - 1));
        }

        _graph.Output("features", Norm(x, "norm"), GraphBuilder.Batch, _width);
        return _graph.Model;
    }

    private Value Embed(Value images)
    {
        var mean = _graph.Constant([.. Mean.Select(value => 255 * value)], 3, 1, 1);
        var deviation = _graph.Constant([.. Deviation.Select(value => 255 * value)], 3, 1, 1);
        var resized = Resizing.AntialiasedBicubic((images.Cast(ElementType.Float32) - mean) / deviation, Side);
        var patches = _graph.Node(
            "Conv",
            [
                resized,
                _weights.Constant(_graph, "patch_embed.proj.weight", [_width, 3, Patch, Patch]),
                _weights.Constant(_graph, "patch_embed.proj.bias", [_width]),
            ],
            ("strides", new long[] { Patch, Patch })
        );

        // A row of zeros makes room for the class token, whose values are added along with the positions.
        var tokens = _graph.Node(
            "Pad",
            [Transpose(patches.Reshape(0, _width, Tokens - 1), 0, 2, 1), _graph.Integers(0, 1, 0, 0, 0, 0)]
        );
        return (tokens + _graph.Constant(DinoPositions.Of(_weights, _width), Tokens, _width)).Reshape(-1, _width);
    }

    /// <param name="isLast">Only the class token is read afterwards, so only its rows are worked out.</param>
    private Value Block(Value x, string name, bool isLast)
    {
        Value ClassToken(Value rows) =>
            _graph.Node("Gather", [rows.Reshape(-1, Tokens, _width), _graph.Index(0)], ("axis", 1));
        var attended = Attention(Norm(x, $"{name}.norm1"), $"{name}.attn.qkv");
        if (isLast)
        {
            x = ClassToken(x);
            attended = ClassToken(attended);
        }

        x += Linear(attended, $"{name}.attn.proj", _width, _width, _weights.Take($"{name}.ls1.gamma", _width));

        var hidden = _weights.Shape($"{name}.mlp.fc1.bias", StateDict.Any)[0];
        var expanded = Gelu(Linear(Norm(x, $"{name}.norm2"), $"{name}.mlp.fc1", hidden, _width));
        return x + Linear(expanded, $"{name}.mlp.fc2", _width, hidden, _weights.Take($"{name}.ls2.gamma", _width));
    }

    private Value Attention(Value x, string name)
    {
        // The scores' factor, 1/√64, is folded into the queries' weights.
        float[] scales =
        [
            .. Enumerable.Range(0, 3 * _width).Select(row => row < _width ? 1 / MathF.Sqrt(HeadWidth) : 1),
        ];
        var projected = Linear(x, name, 3 * _width, _width, scales)
            .Reshape(-1, Tokens, 3, _width / HeadWidth, HeadWidth);

        // The queries, keys and values, each as N × heads × tokens × 64.
        var parts = Transpose(projected, 2, 0, 3, 1, 4);
        Value Part(int index) => _graph.Node("Gather", [parts, _graph.Index(index)]);
        var shares = _graph.Node("MatMul", [Part(0), Transpose(Part(1), 0, 1, 3, 2)]).Apply("Softmax");
        return Transpose(_graph.Node("MatMul", [shares, Part(2)]), 0, 2, 1, 3).Reshape(-1, _width);
    }

    /// <param name="scales">If given, a factor for each output, which is folded into the weights.</param>
    private Value Linear(Value x, string name, int outputs, int inputs, float[]? scales = null) =>
        _graph.Node(
            "Gemm",
            [
                x,
                _weights.Constant(_graph, $"{name}.weight", [outputs, inputs], scales),
                _weights.Constant(_graph, $"{name}.bias", [outputs], scales),
            ],
            ("transB", 1)
        );

    private Value Norm(Value x, string name) =>
        _graph.Node(
            "LayerNormalization",
            [
                x,
                _weights.Constant(_graph, $"{name}.weight", [_width]),
                _weights.Constant(_graph, $"{name}.bias", [_width]),
            ],
            ("epsilon", 1e-6f)
        );
}
