using Ddram.Models;
using Ddram.Models.CpuKernels;
using Ddram.Models.Devices;
using Ddram.Models.Onnx;
using Ddram.Sampling.Inputs;
using Ddram.Tests.Metrics;
using Ddram.Tests.Models;
using Microsoft.ML.OnnxRuntime;
using Microsoft.ML.OnnxRuntime.Tensors;

namespace Ddram.Tests.Devices;

public sealed class CpuKernelTests
{
    private static readonly GraphSettings Tuned = new(CpuDevice.Tuned, Precision.Float32);

    private readonly Random _random = new(7);

    [Theory]
    [InlineData(1, 64, 64, 16, 16, 1, true)]
    [InlineData(3, 96, 32, 20, 8, 1, false)]
    [InlineData(2, 32, 96, 9, 30, 1, true)]
    [InlineData(1, 256, 64, 64, 67, 1, true)]
    [InlineData(2, 32, 32, 10, 21, 0, true)]
    [InlineData(3, 80, 64, 19, 8, 0, false)]
    public void Winograd_replaces_a_convolution_and_gives_the_same_values(
        int batch,
        int inputs,
        int outputs,
        int height,
        int width,
        long pad,
        bool bias
    )
    {
        var model = Convolution(inputs, outputs, height, width, pad: pad, bias: bias);
        var x = new DenseTensor<float>(Noise(batch * inputs * height * width, 1), [batch, inputs, height, width]);
        var input = NamedOnnxValue.CreateFromTensor("x", x);

        var plain = Run(model, input, GraphSettings.Plain);

        Assert.Contains(WinogradKernel.Name, OperatorsOf(model));
        Close.Equal(plain, Run(model, input, Tuned), 2e-5 * plain.Max(Math.Abs));
    }

    [Theory]
    [InlineData(24, 16, 1, 1)]
    [InlineData(64, 4, 1, 1)]
    [InlineData(64, 16, 2, 1)]
    [InlineData(64, 16, 1, 2)]
    public void An_uneven_small_strided_or_widely_padded_convolution_stays(
        int channels,
        int size,
        long stride,
        long pad
    ) => Assert.Contains("Conv", OperatorsOf(Convolution(channels, channels, size, size, stride, pad)));

    [Fact]
    public void A_convolution_that_was_edited_to_pad_by_itself_stays()
    {
        var model = Convolution(64, 64, 16, 16);
        var padding = model.Graph.Node.SelectMany(node => node.Attribute).Single(each => each.Name == "pads");
        padding.Name = "auto_pad";

        Assert.Contains("Conv", OperatorsOf(model));
    }

    [Fact]
    public void A_convolution_whose_weights_are_not_raw_bytes_stays()
    {
        var model = Convolution(64, 64, 16, 16);
        model.Graph.Initializer[0].RawData = Google.Protobuf.ByteString.Empty;

        Assert.Contains("Conv", OperatorsOf(model));
    }

    [Fact]
    public void A_graph_of_a_user_stays()
    {
        var model = Convolution(64, 64, 16, 16);
        model.ProducerName = "pytorch";

        Assert.Same(model, CpuDevice.Tuned.Rewrite(model));
    }

    [Theory]
    [InlineData("adm-edm-cond")]
    [InlineData("adm-iddpm")]
    public void A_tuned_checkpoint_gives_the_expected_answers(string name)
    {
        var denoiser = TestCheckpoints.Load(name, new ImportOptions());
        using var session = Device.Cpu(1).Open(denoiser.Model, Tuned);

        Assert.Contains(WinogradKernel.Name, OperatorsOf(denoiser.Model));
        Assert.Contains(GroupNormKernel.Name, OperatorsOf(denoiser.Model));
        Assert.DoesNotContain("ConvTranspose", OperatorsOf(denoiser.Model));
        Assert.All(SingleCalls.Errors(denoiser, $"edm/{name}.expected.npz", session), error =>
            Assert.InRange(error, 0, 1e-4)
        );
    }

    [Theory]
    [InlineData("diffusers/pipeline", "diffusers/pipeline")]
    [InlineData("diffusers/conditional", "diffusers/conditional")]
    public void A_tuned_network_of_a_later_family_gives_the_expected_answers(string name, string vectors)
    {
        var denoiser = TestFamilies.Load(name);
        using var session = Device.Cpu(1).Open(denoiser.Model, Tuned);

        Assert.NotSame(denoiser.Model, CpuDevice.Tuned.Rewrite(denoiser.Model));
        Assert.All(SingleCalls.Errors(denoiser, $"{vectors}.expected.npz", session), error =>
            Assert.InRange(error, 0, 1e-4)
        );
    }

    [Fact]
    public void Inception_has_ten_convolutions_that_suit_Winograd_and_its_features_move_only_by_rounding()
    {
        var model = TestWeights.Bytes("inception").AsExtractor().Model;
        var images = new byte[3 * 64 * 64];
        _random.NextBytes(images);
        var input = NamedOnnxValue.CreateFromTensor("images", new DenseTensor<byte>(images, [1, 3, 64, 64]));

        var plain = Run(model, input, GraphSettings.Plain);

        Assert.Equal(10, OperatorsOf(model).Count(name => name == WinogradKernel.Name));
        Close.Equal(plain, Run(model, input, Tuned), 1e-5 * plain.Max(Math.Abs));
    }

    private static List<string> OperatorsOf(ModelProto model) =>
        [.. CpuDevice.Tuned.Rewrite(model).Graph.Node.Select(node => node.OpType)];

    private static float[] Run(ModelProto model, NamedOnnxValue input, GraphSettings settings)
    {
        using var session = Device.Cpu(1).Open(model, settings);
        using var outputs = session.Run([input]);
        return [.. outputs[0].AsEnumerable<float>()];
    }

    private float[] Noise(int length, float scale) =>
        [.. Enumerable.Range(0, length).Select(_ => scale * ((2 * _random.NextSingle()) - 1))];

    private ModelProto Convolution(
        int inputs,
        int outputs,
        int height,
        int width,
        long stride = 1,
        long pad = 1,
        bool bias = true
    )
    {
        var graph = GraphBuilder.Create("convolution");
        var x = graph.Input("x", ElementType.Float32, GraphBuilder.Batch, inputs, height, width).Apply("Relu");
        graph.Describe(x, ElementType.Float32, GraphBuilder.Batch, inputs, height, width);
        Value?[] operands =
        [
            x,
            graph.Constant(Noise(outputs * inputs * 9, 0.1f), outputs, inputs, 3, 3),
            bias ? graph.Constant(Noise(outputs, 1), outputs) : null,
        ];
        var y = graph.Node(
            "Conv",
            operands,
            ("strides", new[] { stride, stride }),
            ("pads", new[] { pad, pad, pad, pad })
        );
        graph.Output("y", y, GraphBuilder.Batch, outputs, -2, -3);
        return graph.Model;
    }
}
