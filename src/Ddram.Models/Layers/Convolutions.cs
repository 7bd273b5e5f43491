using Ddram.Models.Onnx;

namespace Ddram.Models.Layers;

/// <summary>The zeros around an image: above and to the left, and below and to the right.</summary>
internal readonly record struct Padding(int Before, int After)
{
    public static Padding Even(int each) => new(each, each);
}

/// <summary>Convolutions, and linear layers over tokens. These are the layers that float16 speeds up.</summary>
internal static class Convolutions
{
    private const int MaxSize = 1 << 12;

    /// <param name="padding">By default, what keeps the size at a stride of 1.</param>
    public static Map Convolve(this LayerBuilder layers, Map x, Kernel kernel, int stride = 1, Padding? padding = null)
    {
        layers.CheckInput(x, kernel.Inputs);
        var zeros = padding ?? Padding.Even(kernel.Size / 2);
        int Reduced(int length) => ((length + zeros.Before + zeros.After - kernel.Size) / stride) + 1;
        if (layers.Rewrites)
        {
            // Given the shape, a CPU can choose Winograd's method for this layer.
            layers.Graph.Describe(x.Value, layers.Type, GraphBuilder.Batch, x.Channels, x.Height, x.Width);
        }

        var weights = layers.Weights(kernel.Weights, kernel.Outputs, kernel.Inputs, kernel.Size, kernel.Size);
        var value = layers.Graph.Node(
            "Conv",
            [x.Value, weights, layers.Bias(kernel.Bias)],
            Geometry(kernel.Size, stride, zeros)
        );
        var result = new Map(value, kernel.Outputs, Reduced(x.Height), Reduced(x.Width));
        layers.CountMultiplyAdds((double)kernel.Weights.Length * result.Pixels);
        return result;
    }

    /// <summary>A linear layer on N × tokens × inputs.</summary>
    public static Value Project(this LayerBuilder layers, Value x, int tokens, Kernel kernel)
    {
        var weights = layers.Weights(kernel.Weights, kernel.Outputs, kernel.Inputs);
        var rows = x.Reshape(-1, kernel.Inputs);
        var product = layers.Graph.Node("Gemm", [rows, weights, layers.Bias(kernel.Bias)], ("transB", 1));
        layers.CountMultiplyAdds((double)kernel.Weights.Length * tokens);
        return product.Reshape(-1, tokens, kernel.Outputs);
    }

    public static Value? Bias(this LayerBuilder layers, float[]? bias) =>
        bias is null ? null : layers.Weights(bias, bias.Length);

    public static void CheckInput(this LayerBuilder layers, Map x, int channels)
    {
        var size = Math.Max(x.Height, x.Width);
        if (size > MaxSize)
        {
            throw layers.Misfit($"the image is {size:N0} pixels wide, and the limit is {MaxSize:N0}");
        }

        if (x.Channels != channels)
        {
            throw layers.Misfit($"a layer takes {channels} channels, and is given {x.Shape}");
        }
    }

    /// <summary>The attributes of ONNX's Conv and ConvTranspose.</summary>
    public static (string, object)[] Geometry(long kernel, long stride, Padding zeros, int groups = 1) =>
        [
            ("kernel_shape", new[] { kernel, kernel }),
            ("strides", new[] { stride, stride }),
            ("pads", new long[] { zeros.Before, zeros.Before, zeros.After, zeros.After }),
            ("group", groups),
        ];
}
