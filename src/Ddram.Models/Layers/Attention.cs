using Ddram.Models.Onnx;

namespace Ddram.Models.Layers;

/// <summary>How one layer's output channels hold the queries, keys and values.</summary>
internal enum QkvOrder
{
    /// <summary>All the queries, then all the keys, then all the values. Each is cut into heads.</summary>
    Stacked,

    /// <summary>Head after head. A head's channel 3·i + 0, 1, 2 is its i-th query, key, value.</summary>
    Interleaved,
}

/// <summary>Self-attention: softmax(q·kᵀ/√width)·v in each head.</summary>
internal static class Attention
{
    /// <summary>Attention among the pixels of a map. The result has a third of its channels.</summary>
    /// <param name="prepare">Applied to each of q, k and v, which are N × heads × width × pixels.</param>
    public static Map AttendOverPixels(
        this LayerBuilder layers,
        Map qkv,
        int heads,
        QkvOrder order,
        Func<Value, Value>? prepare = null
    )
    {
        if (qkv.Channels % (3 * heads) != 0)
        {
            throw layers.Misfit($"{qkv.Channels} channels are not the queries, keys and values of {heads} heads");
        }

        var width = qkv.Channels / 3 / heads;
        var isStacked = order == QkvOrder.Stacked;
        var parts = isStacked
            ? qkv.Value.Reshape(0, 3, heads, width, qkv.Pixels)
            : qkv.Value.Reshape(0, heads, width, 3, qkv.Pixels);
        Value Part(int index)
        {
            var part = parts.Pick(axis: isStacked ? 1 : 3, index);
            return prepare?.Invoke(part) ?? part;
        }

        // (shares·v)ᵀ = vᵀ·sharesᵀ keeps the channels first.
        var shares = layers.Shares(Transposed(Part(0)), Part(1), heads, width, qkv.Pixels);
        var attended = Part(2).MatMul(Transposed(shares));
        return new Map(attended.Reshape(0, heads * width, qkv.Height, qkv.Width), heads * width, qkv.Height, qkv.Width);
    }

    /// <summary>
    /// Attention among tokens, from a stacked N × tokens × 3·heads·width to N × tokens × heads·width.
    /// </summary>
    public static Value AttendOverTokens(this LayerBuilder layers, Value qkv, int tokens, int heads, int width)
    {
        var parts = qkv.Reshape(0, tokens, 3, heads, width);
        Value Part(int index) => parts.Pick(axis: 2, index).Transpose(0, 2, 1, 3);

        var shares = layers.Shares(Part(0), Transposed(Part(1)), heads, width, tokens);
        return shares.MatMul(Part(2)).Transpose(0, 2, 1, 3).Reshape(0, tokens, heads * width);
    }

    /// <summary>The softmax, from queries of N × heads × tokens × width and keys with those last two swapped.</summary>
    private static Value Shares(this LayerBuilder layers, Value queries, Value keys, int heads, int width, long tokens)
    {
        // This product, and the one with the values that follows it.
        layers.CountMultiplyAdds(2.0 * heads * width * tokens * tokens);

        // Given the shape, a GPU can fuse all these nodes.
        layers.Graph.Describe(queries, layers.Type, GraphBuilder.Batch, heads, tokens, width);

        // The logits are in float32, since they can pass float16's range.
        var logits = layers.Widen(queries).MatMul(layers.Widen(keys)) * (1 / Math.Sqrt(width));
        return layers.Narrow(logits.Apply("Softmax", ("axis", 3)));
    }

    private static Value Transposed(Value matrices) => matrices.Transpose(0, 1, 3, 2);
}
