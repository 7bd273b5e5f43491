using Ddram.Models;
using Ddram.Models.Devices;
using Ddram.Models.Onnx;
using Ddram.Tests.Metrics;
using Microsoft.ML.OnnxRuntime;
using Microsoft.ML.OnnxRuntime.Tensors;

namespace Ddram.Tests.Models;

public sealed class WinogradTests
{
    private readonly Random _random = new(7);

    [Theory]
    [InlineData(1, 64, 64, 16, true)]
    [InlineData(3, 72, 64, 20, false)]
    [InlineData(2, 64, 96, 32, true)]
    public void It_replaces_a_convolution_and_gives_the_same_values(
        int batch,
        int inputs,
        int outputs,
        int size,
        bool bias
    )
    {
        var model = Convolution(inputs, outputs, size, bias: bias);
        var x = new DenseTensor<float>(Noise(batch * inputs * size * size, 1), [batch, inputs, size, size]);

        var rewritten = Run(model, x);
        Assert.DoesNotContain(Winograd.Rewrite(model).Graph.Node, node => node.OpType == "Conv");
        model.ProducerName = "a user";
        var plain = Run(model, x);

        Close.Equal(plain, rewritten, 2e-5 * plain.Max(Math.Abs));

        // Only another order of operations rounds differently, so this shows that the device applied it.
        Assert.NotEqual(plain, rewritten);
    }

    [Theory]
    [InlineData(32, 16, 1, 1)]
    [InlineData(64, 8, 1, 1)]
    [InlineData(64, 18, 1, 1)]
    [InlineData(64, 16, 2, 1)]
    [InlineData(64, 16, 1, 0)]
    public void A_small_uneven_strided_or_unpadded_convolution_stays(int channels, int size, long stride, long pad) =>
        Assert.Contains(Winograd.Rewrite(Convolution(channels, channels, size, stride, pad)).Graph.Node, node =>
            node.OpType == "Conv"
        );

    private static float[] Run(ModelProto model, DenseTensor<float> x)
    {
        using var session = Device.Cpu(1).Open(model);
        using var outputs = session.Run([NamedOnnxValue.CreateFromTensor("x", x)]);
        return [.. outputs[0].AsEnumerable<float>()];
    }

    private float[] Noise(int length, float scale) =>
        [.. Enumerable.Range(0, length).Select(_ => scale * ((2 * _random.NextSingle()) - 1))];

    private ModelProto Convolution(int inputs, int outputs, int size, long stride = 1, long pad = 1, bool bias = true)
    {
        var graph = GraphBuilder.Create("convolution");
        var x = graph.Input("x", ElementType.Float32, GraphBuilder.Batch, inputs, size, size).Apply("Relu");
        graph.Describe(x, ElementType.Float32, GraphBuilder.Batch, inputs, size, size);
        Value?[] operands =
        [
            x,
            graph.Constant(Noise(outputs * inputs * 9, 0.1f), outputs, inputs, 3, 3),
            bias ? graph.Constant(Noise(outputs, 1), outputs) : null,
        ];
        graph.Output(
            "y",
            graph.Node("Conv", operands, ("strides", new[] { stride, stride }), ("pads", new[] { pad, pad, pad, pad })),
            GraphBuilder.Batch,
            outputs,
            -2,
            -2
        );
        return graph.Model;
    }
}
