using CsCheck;
using Ddram.Models.Onnx;
using Ddram.Tests.Fuzzing;
using Google.Protobuf;

namespace Ddram.Tests.Models;

public sealed class OnnxFileTests
{
    /// <summary>One field of each wire type, under a number that Ddram does not know.</summary>
    private static readonly Gen<byte[]> UnknownField = Gen.Select(
        Gen.Int[0, 3],
        Gen.Long,
        Gen.Byte.Array[0, 300],
        (kind, number, bytes) =>
        {
            var field = new MemoryStream();
            using (var output = new CodedOutputStream(field))
            {
                (WireFormat.WireType Type, Action Write)[] kinds =
                [
                    (WireFormat.WireType.Varint, () => output.WriteInt64(number)),
                    (WireFormat.WireType.Fixed32, () => output.WriteSFixed32((int)number)),
                    (WireFormat.WireType.Fixed64, () => output.WriteSFixed64(number)),
                    (WireFormat.WireType.LengthDelimited, () => output.WriteBytes(ByteString.CopyFrom(bytes))),
                ];
                output.WriteTag(1_000, kinds[kind].Type);
                kinds[kind].Write();
            }

            return field.ToArray();
        }
    );

    [Fact]
    public void A_model_is_written_back_byte_for_byte_with_the_fields_that_are_not_read() =>
        Assert.All(Seeded.Draw(UnknownField.Array[4], 200), fields =>
        {
            var file = TestModels
                .Gaussian(2)
                .Edited(model =>
                {
                    model.MergeFrom(fields[0]);
                    model.Graph.MergeFrom(fields[1]);
                    model.Graph.Node[0].MergeFrom(fields[2]);
                    model.Graph.Initializer[0].MergeFrom(fields[3]);
                });

            Assert.Equal(file, OnnxFile.Read(new MemoryStream(file)).ToByteArray());
        });

    [Fact]
    public void A_denoisers_shape_and_range_read_back() =>
        Assert.All(
            Seeded.Draw(
                Gen.Select(Gen.OneOf(Gen.Long[1, 1 << 24].Array[1], Gen.Long[1, 256].Array[3]), Gen.Double[0, 1e6]),
                200
            ),
            drawn =>
            {
                var (shape, level) = drawn;

                var denoiser = TestModels
                    .Identity(shape)
                    .WithMetadata("sigma_max", FormattableString.Invariant($"{level:R}"))
                    .AsDenoiser();

                Assert.Equal(shape, denoiser.Shape.Select(length => (long)length));
                Assert.Equal(level, denoiser.NoiseRange.Max);
            }
        );

    [Fact]
    public void Subgraphs_may_be_nested_33_deep()
    {
        Assert.Equal([2], TestModels.Nested(33).AsDenoiser().Shape);
        Assert.Contains(
            "nested more than 100 deep",
            Assert.Throws<InvalidDataException>(() => TestModels.Nested(34).AsDenoiser()).Message
        );
    }

    [Fact]
    public void A_width_past_32_bits_does_not_wrap_round() =>
        Assert.Equal(
            int.MaxValue,
            TestModels
                .PixelExtractor(3, 2, 4)
                .Edited(model => model.Graph.Output[0].Type.TensorType.Shape.Dim[1].DimValue = (1L << 32) + 24)
                .AsExtractor()
                .Width
        );
}
