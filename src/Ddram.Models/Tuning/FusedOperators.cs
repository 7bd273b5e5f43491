using Ddram.Models.Onnx;

namespace Ddram.Models.Tuning;

/// <summary>
/// Rewrites to the fused attention and layer norm that ONNX Runtime has beside the standard's operators.
/// </summary>
internal static class FusedOperators
{
    public const string Domain = "com.microsoft";

    // CUDA's flash and memory-efficient attention load a head eight channels at a time.
    private const int HeadWidthMultiple = 8;
    private const int MostHeadWidth = 1024;

    public static float EpsilonOf(NodeProto norm)
    {
        const float StandardDefault = 1e-5f;
        return norm.Attribute.FirstOrDefault(attribute => attribute.Name == "epsilon")?.F ?? StandardDefault;
    }

    /// <summary>The nodes that <see cref="Layers.Attention"/> builds become one MultiHeadAttention.</summary>
    public static void FuseAttention(GraphEditor editor, NodeProto softmax)
    {
        if (
            softmax.OpType != "Softmax"
            || editor.WriterOf(softmax.Input[0], "Mul") is not { } scaling
            || editor.WriterOf(scaling.Input[0], "MatMul") is not { } logits
        )
        {
            return;
        }

        // In float16 the logits are widened and the shares narrowed, which the fused kernel does inside.
        var wideQueries = editor.WriterOf(logits.Input[0], "Cast");
        var wideKeys = editor.WriterOf(logits.Input[1], "Cast");
        var narrowing = editor.OnlyReaderOf(softmax, "Cast");
        var queries = wideQueries?.Input[0] ?? logits.Input[0];
        var keys = wideKeys?.Input[0] ?? logits.Input[1];

        // Over pixels, the shares are transposed so that the values and the result keep their channels first.
        var transposing = editor.OnlyReaderOf(narrowing ?? softmax, "Transpose");
        if (
            editor.OnlyReaderOf(transposing ?? narrowing ?? softmax, "MatMul") is not { } weighing
            || editor.ShapeOf(queries) is not [_, long heads, long tokens, long width]
            || width % HeadWidthMultiple != 0
            || width > MostHeadWidth
        )
        {
            return;
        }

        Value TokensFirst(string tensor, bool hasChannelsFirst)
        {
            var byToken = editor.ValueOf(tensor).Transpose(hasChannelsFirst ? [0, 3, 1, 2] : [0, 2, 1, 3]);
            return byToken.Reshape(0, tokens, heads * width);
        }

        Value Attend()
        {
            var isOverPixels = transposing is not null;
            var values = weighing.Input[isOverPixels ? 0 : 1];
            Value[] inputs = [TokensFirst(queries, false), TokensFirst(keys, true), TokensFirst(values, isOverPixels)];
            var attended = editor.AddNode(Domain, "MultiHeadAttention", inputs, ("num_heads", (int)heads));
            return attended.Reshape(0, tokens, heads, width).Transpose(isOverPixels ? [0, 2, 3, 1] : [0, 2, 1, 3]);
        }

        editor.Replace([wideQueries, wideKeys, logits, scaling, softmax, narrowing, transposing, weighing], Attend);
    }

    /// <summary>A transformer's residual sum and the layer norm after it become one node, which gives both.</summary>
    public static void FuseLayerNorm(GraphEditor editor, NodeProto norm)
    {
        // The kernel broadcasts only in some ways, so a sum with a constant, such as the positions, stays.
        if (
            norm is not { OpType: "LayerNormalization", Input: [var normalised, var scale] }
            || editor.WriterOf(normalised, "Add") is not { } sum
            || sum.Input.Any(input => editor.ConstantOf(input) is not null)
        )
        {
            return;
        }

        // The new node stands where the sum did, since other nodes may read the sum before the norm.
        Value[] inputs = [editor.ValueOf(sum.Input[0]), editor.ValueOf(sum.Input[1]), editor.ValueOf(scale)];
        var fused = editor.Replace([norm, sum], () =>
            editor.AddNode(Domain, "SkipLayerNormalization", inputs, ("epsilon", EpsilonOf(norm)))
        );

        // The two outputs that are left out are the mean and the inverse deviation.
        fused.Output.Clear();
        fused.Output.Add([norm.Output[0], "", "", normalised]);
    }
}
