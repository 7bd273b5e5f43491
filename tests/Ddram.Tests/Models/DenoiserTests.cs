using System.Text;
using Ddram.Models.Onnx;
using Ddram.Sampling;
using Ddram.Sampling.Inputs;
using Ddram.Tests.Metrics;

namespace Ddram.Tests.Models;

public sealed class DenoiserTests
{
    private static readonly byte[] Good = TestModels.Gaussian(1, 4, 4);

    /// <summary>Each file, under the words that its refusal must hold.</summary>
    private static readonly Dictionary<string, byte[]> Broken = new()
    {
        ["no input 'x', only: image"] = Good.Edited(model => model.Graph.Input[0].Name = "image"),
        ["no input 'sigma'"] = Good.Edited(model => model.Graph.Input.RemoveAt(1)),
        ["no output 'denoised'"] = Good.Edited(model => model.Graph.Output[0].Name = "eps"),
        ["unknown input 'prompt'"] = Good.Edited(model =>
            new GraphBuilder(model).Input("prompt", ElementType.Float32, TestModels.Batch, 2)
        ),
        ["'x' is Float64"] = Good.Edited(model =>
            model.Graph.Input[0].Type.TensorType.ElemType = (int)ElementType.Float64
        ),
        ["'denoised' is Float64"] = Good.Edited(model =>
            model.Graph.Output[0].Type.TensorType.ElemType = (int)ElementType.Float64
        ),
        ["'x' has 3 axes"] = TestModels.Identity(4, 4),
        ["'sigma' has 2 axes"] = Good.Edited(model =>
            model.Graph.Input[1].Type.TensorType.Shape.Dim.Add(new DimensionProto { DimValue = 1 })
        ),
        ["'labels' has 1 axes"] = Good.Edited(model =>
            new GraphBuilder(model).Input("labels", ElementType.Float32, TestModels.Batch)
        ),
        ["'labels' has a dynamic axis"] = TestModels
            .Conditional(3)
            .Edited(model => model.Graph.Input[2].Type.TensorType.Shape.Dim[1].ClearDimValue()),
        ["fixed to a batch of 100000"] = Good.Edited(model =>
            model.Graph.Input[0].Type.TensorType.Shape.Dim[0] = new DimensionProto { DimValue = 100_000 }
        ),
        ["as in 'size: 32'"] = TestModels.Identity(3, -2, -2),
        ["the limit is"] = TestModels.Identity(3, 1L << 40, 1L << 40),
        ["'denoised' is N x 2 x 4 x 4"] = Good.Edited(model =>
            model.Graph.Output[0].Type.TensorType.Shape.Dim[1].DimValue = 2
        ),
        ["'denoised' has only 1 axis"] = TestModels
            .Identity(3)
            .Edited(model => model.Graph.Output[0].Type.TensorType.Shape.Dim.RemoveAt(1)),
        ["'sigma_min' is 'low'"] = Good.WithMetadata("sigma_min", "low"),
        ["'sigma_max' is '-1'"] = Good.WithMetadata("sigma_max", "-1"),
        ["opset of 7 or later"] = Good.Edited(model => model.OpsetImport[0].Version = 6),
        ["holds no graph"] = Good.Edited(model => model.Graph = null),
        ["cut off"] = Good[..(Good.Length / 2)],
        ["it is empty"] = [],
        ["gzip"] = [0x1F, 0x8B, 8, 0],
        ["web page"] = "\n<!DOCTYPE html>"u8.ToArray(),
        ["git lfs pull"] = "version https://git-lfs.github.com/spec/v1"u8.ToArray(),
    };

    public static TheoryData<string> Refusals => [.. Broken.Keys];

    [Theory]
    [MemberData(nameof(Refusals))]
    public void A_file_that_breaks_the_contract_is_refused_with_the_cause(string cause) =>
        Assert.Contains(cause, Assert.Throws<InvalidDataException>(() => Broken[cause].AsDenoiser()).Message);

    [Fact]
    public void Shape_classes_and_range_come_from_the_file()
    {
        var denoiser = Good.WithMetadata("sigma_min", "1e-2")
            .WithMetadata("sigma_max", "inf")
            .WithMetadata("sigma_levels", "iddpm")
            .AsDenoiser();

        Assert.Equal([1, 4, 4], denoiser.Shape);
        Assert.Equal((0, 7), (denoiser.Classes, TestModels.Conditional(7).AsDenoiser().Classes));
        Assert.Equal(new NoiseRange { Min = 0.01, IsIddpm = true }, denoiser.NoiseRange);
    }

    [Theory]
    [InlineData("'type': 'gmm', 'weights': [1], 'means': [[0]], 'stds': [1]", "'type' is 'gmm'")]
    [InlineData("'type': 'gaussian-mixture', 'weights': [1], 'means': [[0]]", "'stds' is missing")]
    [InlineData("'type': 'gaussian-mixture', 'weight': [1]", "'weight' is unknown")]
    [InlineData("'type': 'gaussian-mixture', 'weights': [1], 'weights': [1]", "given twice")]
    [InlineData("'type': 'gaussian-mixture', 'weights': [], 'means': [], 'stds': []", "'weights' must")]
    [InlineData("'type': 'gaussian-mixture', 'weights': [2, -1], 'means': [0, 0], 'stds': [1, 1]", "'weights' must")]
    [InlineData("'type': 'gaussian-mixture', 'weights': [1, 1], 'means': [[0]], 'stds': [1]", "one of each")]
    [InlineData(
        "'type': 'gaussian-mixture', 'weights': [1, 1], 'means': [[0], [0, 1]], 'stds': [1, 1]",
        "all of one length"
    )]
    [InlineData(
        "'type': 'gaussian-mixture', 'weights': [1], 'means': [[0, 0, 0]], 'stds': [[1, 1]]",
        "one number or 3"
    )]
    [InlineData("'type': 'gaussian-mixture', 'weights': [1], 'means': [[0]], 'stds': [-1]", "at least 0")]
    [InlineData("'type': 'gaussian-mixture', 'weights': [1], 'means': [[null]], 'stds': [1]", "'means' holds null")]
    [InlineData("'type': 'gaussian-mixture', 'weights': [1], 'means': [[1e999]], 'stds': [1]", "'means'")]
    [InlineData("'type': 'gaussian-mixture',\n'weights' [1]", "line 2")]
    public void A_bad_mixture_is_refused_with_the_key(string keys, string cause) =>
        Assert.Contains(
            cause,
            Assert
                .Throws<InvalidDataException>(() =>
                    Encoding.UTF8.GetBytes($"{{{keys.Replace('\'', '"')}}}").AsDenoiser()
                )
                .Message
        );

    [Fact]
    public void A_mixture_knows_its_exact_moments()
    {
        var target =
            """{"type": "gaussian-mixture", "weights": [1, 3, 0], "means": [[4, 0], [0, 4], [9, 9]], "stds": [0, [2, 0], 1]}"""u8
                .ToArray()
                .AsDenoiser()
                .Target!;

        Close.Equal([1, 3], target.Mean(), 1e-12);
        Close.Equal([6, -3, -3, 3], target.Covariance(), 1e-12);
    }
}
