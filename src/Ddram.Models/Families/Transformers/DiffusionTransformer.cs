using Ddram.Models.Checkpoints;
using Ddram.Models.Layers;
using Ddram.Models.Onnx;

namespace Ddram.Models.Families.Transformers;

/// <summary>
/// DiT's network, whose sizes are read from the shapes of its tensors. The tokens, N × tokens × width, stay in float32
/// from block to block, and each branch narrows them for its products.
/// </summary>
internal sealed class DiffusionTransformer
{
    private const long Any = StateDict.Any;
    private const int Frequencies = 128;
    private const int MaxBlocks = 1_000;
    private const string ClassTable = "y_embedder.embedding_table.weight";

    private readonly StateDict _weights;
    private readonly int _width;
    private readonly int _heads;
    private readonly int _patch;
    private readonly int _tokens;
    private readonly int _tokensAcross;

    /// <param name="sizeName">Such as DiT-XL/2, if the file has one.</param>
    public DiffusionTransformer(StateDict weights, TransformerSizes sizes, string? sizeName)
    {
        _weights = weights;
        var patchShape = weights.Shape("x_embedder.proj.weight", Any, Any, Any, Any);
        _width = patchShape[0];
        Channels = patchShape[1];
        _patch = patchShape[2];
        _heads = sizes.Heads(_width, sizeName);

        _tokens = weights.Shape("pos_embed", 1, Any, _width)[1];
        _tokensAcross = (int)Math.Sqrt(_tokens);
        if (_tokensAcross * _tokensAcross != _tokens)
        {
            throw new InvalidDataException($"its 'pos_embed' has {_tokens} tokens, which do not make a square.");
        }

        ClassRows = weights.Shape(ClassTable, Any, _width)[0];
        Classes = sizes.Classes(ClassRows);

        var outputsOfToken = weights.Shape("final_layer.linear.weight", Any, _width)[0];
        OutputChannels = outputsOfToken == 2L * Channels * _patch * _patch ? 2 * Channels : Channels;
    }

    public int Channels { get; }

    /// <summary>Twice <see cref="Channels"/> if the network also has outputs for a variance.</summary>
    public int OutputChannels { get; }

    /// <summary>The side of its input.</summary>
    public int Size => _tokensAcross * _patch;

    public int Classes { get; }

    public int ClassRows { get; }

    public bool HasNullClass => ClassRows > Classes;

    public bool HasUsualHeads => _heads == TransformerSizes.UsualHeads(_width);

    public Map Apply(LayerBuilder layers, Map x, Value level, Value? labels)
    {
        var graph = layers.Graph;
        var embedding = graph.In("embedding", () => Embed(level, labels));
        var tokens = graph.In("x_embedder", () => ToTokens(layers, x));
        for (var index = 0; _weights.Has($"blocks.{index}.mlp.fc1.weight"); index++)
        {
            if (index == MaxBlocks)
            {
                throw new InvalidDataException($"it has more than {MaxBlocks:N0} layers, the limit.");
            }

            tokens = graph.In($"blocks.{index}", () => Block(layers, $"blocks.{index}", tokens, embedding));
        }

        return graph.In("final_layer", () => ToImage(layers, tokens, embedding));
    }

    private Embedding Embed(Value level, Value? labels)
    {
        var time = Embedding
            .Sinusoids(level, Embedding.Frequencies(Frequencies, 10_000, Frequencies), sinesFirst: false)
            .Through(_weights.Linear("t_embedder.mlp.0", _width, 2 * Frequencies))
            .Silu()
            .Through(_weights.Linear("t_embedder.mlp.2", _width, _width));
        return time.Plus(Embedding.Lookup(WithNullClass(level, labels), _weights.Take(ClassTable, Any, _width), _width))
            .Silu();
    }

    /// <summary>One weight for each row of the class table. The null class gets what the labels leave of 1.</summary>
    private Value WithNullClass(Value level, Value? labels)
    {
        if (labels is null)
        {
            return (level * 0) + 1;
        }

        return HasNullClass ? level.Graph.Node("Concat", [labels, 1 - labels.Sum(1, keep: true)], ("axis", 1)) : labels;
    }

    private Value ToTokens(LayerBuilder layers, Map x)
    {
        var kernel = _weights.Convolution("x_embedder.proj", _width, Channels, _patch);
        var patches = layers.Convolve(x, kernel, stride: _patch, Padding.Even(0));
        var tokens = layers.Widen(patches.Value).Reshape(0, _width, _tokens).Transpose(0, 2, 1);
        return tokens + layers.Graph.Constant(_weights.Take("pos_embed", 1, _tokens, _width), _tokens, _width);
    }

    private Value Block(LayerBuilder layers, string name, Value tokens, Embedding embedding)
    {
        Value Project(Value x, string layer, long outputs, int inputs) =>
            layers.Project(x, _tokens, _weights.Linear($"{name}.{layer}", outputs, inputs));

        // Each branch has a shift, a scale and a gate, in that order.
        var controls = Controls(name, embedding, count: 6);

        var qkv = Project(layers.Narrow(Modulate(tokens, controls[0], controls[1])), "attn.qkv", 3 * _width, _width);
        var attended = layers.AttendOverTokens(qkv, _tokens, _heads, _width / _heads);
        tokens += controls[2] * layers.Widen(Project(attended, "attn.proj", _width, _width));

        var hiddenWidth = _weights.Shape($"{name}.mlp.fc1.weight", Any, _width)[0];
        var hidden = Project(layers.Narrow(Modulate(tokens, controls[3], controls[4])), "mlp.fc1", hiddenWidth, _width);
        return tokens + (controls[5] * layers.Widen(Project(layers.TanhGelu(hidden), "mlp.fc2", _width, hiddenWidth)));
    }

    private Map ToImage(LayerBuilder layers, Value tokens, Embedding embedding)
    {
        var controls = Controls("final_layer", embedding, count: 2);
        var kernel = _weights.Linear("final_layer.linear", (long)_patch * _patch * OutputChannels, _width);
        var patches = layers.Project(layers.Narrow(Modulate(tokens, controls[0], controls[1])), _tokens, kernel);

        // A token holds its patch row by row, with the channels last.
        var image = patches
            .Reshape(0, _tokensAcross, _tokensAcross, _patch, _patch, OutputChannels)
            .Transpose(0, 5, 1, 3, 2, 4)
            .Reshape(0, OutputChannels, Size, Size);
        return new Map(image, OutputChannels, Size, Size);
    }

    /// <summary>The vectors that a layer draws from the embedding, each N × 1 × width.</summary>
    private Value[] Controls(string layer, Embedding embedding, int count)
    {
        var all = embedding.Through(_weights.Linear($"{layer}.adaLN_modulation.1", count * _width, _width));
        var parts = all.Value.Reshape(0, count, 1, _width);
        return [.. Enumerable.Range(0, count).Select(index => parts.Pick(axis: 1, index))];
    }

    private Value Modulate(Value tokens, Value shift, Value scale) =>
        (tokens.LayerNorm(_width, epsilon: 1e-6) * (scale + 1)) + shift;
}
