using System.Security.Cryptography;
using Ddram.Formats;
using Ddram.Models;
using Ddram.Models.Builtin;
using Ddram.Models.Onnx;
using Ddram.Sampling.Inputs;
using Ddram.Tests.Metrics;

namespace Ddram.Tests.Models;

public sealed class ExtractorTests
{
    private static readonly byte[] Colour = TestModels.PixelExtractor(3, 1, 2);

    /// <summary>Each file, under the words that its refusal must hold.</summary>
    private static readonly Dictionary<string, byte[]> Broken = new()
    {
        ["not an ONNX model"] = TestModels.Mixture,
        ["no input 'images'"] = TestModels.Identity(3),
        ["no output 'features'"] = Colour.Edited(model => model.Graph.Output[0].Name = "pool"),
        ["is Float32, not UInt8"] = Colour.Edited(model =>
            model.Graph.Input[0].Type.TensorType.ElemType = (int)ElementType.Float32
        ),
        ["'images' has 3 axes"] = Colour.Edited(model => model.Graph.Input[0].Type.TensorType.Shape.Dim.RemoveAt(1)),
        ["'features' has 3 axes"] = Colour.Edited(model =>
            model.Graph.Output[0].Type.TensorType.Shape.Dim.Add(new DimensionProto())
        ),
        ["fixed to a batch of 1"] = Colour.Edited(model =>
            model.Graph.Input[0].Type.TensorType.Shape.Dim[0] = new DimensionProto { DimValue = 1 }
        ),
        ["unknown input 'mask'"] = Colour.Edited(model =>
            new GraphBuilder(model).Input("mask", ElementType.Float32, 1)
        ),
    };

    public static TheoryData<string> Refusals => [.. Broken.Keys];

    [Theory]
    [MemberData(nameof(Refusals))]
    public void A_file_that_breaks_the_contract_is_refused_with_the_cause(string cause) =>
        Assert.Contains(cause, Assert.Throws<InvalidDataException>(() => Broken[cause].AsExtractor()).Message);

    [Theory]
    [InlineData(25, 3, 2, 4)]
    [InlineData(24, 24)]
    public void Bytes_that_are_not_whole_images_are_refused(int bytes, params int[] shape)
    {
        using var session = new FeatureSession(TestModels.PixelExtractor(3, 2, 4).AsExtractor(), Device.Cpu());

        Assert.Throws<ArgumentException>(() =>
            session.Extract(new byte[bytes], shape, TestContext.Current.CancellationToken)
        );
    }

    [Fact]
    public void Features_keep_the_order_of_the_images_across_batches()
    {
        byte[] images = [.. Enumerable.Range(0, 7 * 6).Select(i => (byte)i)];

        Close.Equal(images, Extract(Colour, images, 3, 1, 2), 0);
    }

    [Fact]
    public void Grey_images_are_repeated_for_a_colour_extractor() =>
        Close.Equal(
            [1, 2, 1, 2, 1, 2, 3, 4, 3, 4, 3, 4, 5, 6, 5, 6, 5, 6],
            Extract(Colour, [1, 2, 3, 4, 5, 6], 1, 1, 2),
            0
        );

    [Fact]
    public void Images_of_another_size_are_refused() =>
        Assert.Contains(
            "takes images of 3 x 1 x 2",
            Assert.Throws<InvalidDataException>(() => Extract(Colour, new byte[12], 3, 2, 2)).Message
        );

    [Fact]
    public void An_extractor_that_merges_its_rows_is_refused_when_run()
    {
        var merging = Colour.Edited(model =>
            model
                .Graph.Node.Single(node => node.OpType == "Flatten")
                .Attribute.Add(
                    new AttributeProto
                    {
                        Name = "axis",
                        Type = 2,
                        I = 0,
                    }
                )
        );

        Assert.Contains(
            "one row for each",
            Assert.Throws<InvalidDataException>(() => Extract(merging, new byte[12], 3, 1, 2)).Message
        );
    }

    [Fact]
    public void The_bundled_reference_belongs_to_the_bundled_extractor()
    {
        using Stream extractor = Builtins.Open(Builtins.Fashion, "extractor"),
            reference = Builtins.Open(Builtins.Fashion, "reference");
        var file = extractor.ReadStated(extractor.Length);
        using var set = DataSet.Open(reference);
        var statistics = set.ReadStatistics()!;

        Assert.Equal(Convert.ToHexStringLower(SHA256.HashData(file)), statistics.ExtractorSha256);
        Assert.Equal(60_000, statistics.Count);
        Assert.Equal(statistics.Mean.Length, Extract(file, new byte[28 * 28], 1, 28, 28).Length);
    }

    private static float[] Extract(byte[] file, byte[] images, params int[] shape)
    {
        using var session = new FeatureSession(file.AsExtractor(), Device.Cpu(2), 2);
        return session.Extract(images, shape, TestContext.Current.CancellationToken);
    }
}
