using Ddram.Models.Onnx;

namespace Ddram.Models.Checkpoints;

/// <summary>The residual block that all three networks share, with self-attention where it has heads.</summary>
internal static class UNetBlock
{
    public static Map Build(Layers layers, Module block, Map x, Embedding embedding)
    {
        var first = new Convolution(layers, block.Of("UNetBlock")["conv0"]);
        var activated = layers.Norm(block["norm0"], x, after: Layers.Silu);
        var channels = first.Outputs;
        Map hidden;
        if (block.Flag("adaptive_scale"))
        {
            var both = embedding.Through(block["affine"], 2 * channels).Value.Reshape(-1, 2 * channels, 1, 1);
            hidden = layers.Norm(block["norm1"], first.Apply(activated), after: y =>
                Layers.Silu((y * (both.Slice(1, 0, channels) + 1)) + both.Slice(1, channels, 2 * channels))
            );
        }
        else
        {
            // The embedding is added straight after the convolution's bias, so it can carry that too.
            var shift = embedding
                .Through(block["affine"], channels, layers.Rewrites ? first.Bias : null)
                .Value.Reshape(-1, channels, 1, 1);
            hidden = layers.Norm(
                block["norm1"],
                first.Apply(activated, layers.Rewrites ? null : first.Bias, 1),
                before: y => y + shift,
                after: Layers.Silu
            );
        }

        var result = Residual(
            layers,
            block,
            new Convolution(layers, block["conv1"]),
            hidden,
            block.Find("skip") is { } skip ? new Convolution(layers, skip) : null,
            x
        );
        return block.Count("num_heads", least: 0) is > 0 and var heads
            ? Residual(
                layers,
                block,
                new Convolution(layers, block["proj"]),
                layers.Graph.In("attention", () => Attend(layers, block, result, heads)),
                skip: null,
                result
            )
            : result;
    }

    /// <summary>skip_scale·(last(hidden) + skip(x)).</summary>
    private static Map Residual(Layers layers, Module block, Convolution last, Map hidden, Convolution? skip, Map x)
    {
        var scale = block.Number("skip_scale");
        if (!layers.Rewrites || (skip?.Outputs ?? x.Channels) != last.Outputs)
        {
            return layers.Scale(Layers.Add(block, last.Apply(hidden), skip?.Apply(x) ?? x), scale);
        }

        // The scale goes into the weights, and both biases into the cheaper branch.
        var shortcut = skip is { HasWeights: true }
            ? skip.Apply(x, [.. skip.Bias.Zip(last.Bias, (own, other) => own + other)], scale)
            : layers.ScaleAndShift(
                skip?.Apply(x) ?? x,
                scale,
                Array.ConvertAll(last.Bias, bias => (float)(bias * scale))
            );
        return Layers.Add(block, last.Apply(hidden, bias: null, scale), shortcut);
    }

    private static Map Attend(Layers layers, Module block, Map x, int heads)
    {
        var qkv = new Convolution(layers, block["qkv"]).Apply(layers.Norm(block["norm2"], x));
        if (x.Channels % heads != 0 || (qkv.Channels, qkv.Size) != (3 * x.Channels, x.Size))
        {
            throw block.Unsupported($"{qkv.Channels} channels are not the queries, keys and values of {heads} heads");
        }

        // A head's channel 3·i + 0, 1, 2 is its i-th query, key, value.
        var graph = layers.Graph;
        var width = x.Channels / heads;
        var interleaved = qkv.Value.Reshape(-1, width, 3, x.Size * x.Size);
        Value Part(int index) => graph.Node("Gather", [interleaved, graph.Index(index)], ("axis", 2));
        Value Swap(Value matrices) => matrices.Apply("Transpose", ("perm", new long[] { 0, 2, 1 }));

        // The logits are in float32 too, as in EDM, since they can pass float16's range.
        var logits =
            graph.Node("MatMul", [Swap(layers.Widen(Part(0))), layers.Widen(Part(1))]) * (1 / Math.Sqrt(width));
        var attended = graph.Node("MatMul", [Part(2), Swap(layers.Narrow(logits.Apply("Softmax", ("axis", 2))))]);
        return x with { Value = attended.Reshape(-1, x.Channels, x.Size, x.Size) };
    }
}
