using System.Buffers.Binary;
using Ddram.Formats.Images;
using Ddram.Formats.Numpy;

namespace Ddram.Tests.Formats;

public sealed class ImageDecoderTests
{
    public static TheoryData<string> Encodings =>
        [
            .. Directory
                .GetFiles(Repository.Data("pictures"), "*.npy")
                .Select(path => Path.GetFileNameWithoutExtension(path)),
        ];

    [Theory]
    [MemberData(nameof(Encodings))]
    public void Pixels_are_the_stored_values(string name)
    {
        var expected = Npy.Read(new MemoryStream(Bytes($"{name}.npy")));

        var picture = ImageDecoder.Decode(Bytes(name));

        Assert.Equal(expected.Shape, new long[] { picture.Channels, picture.Height, picture.Width });
        Assert.Equal(expected.Data, picture.Pixels.ToArray());
    }

    [Theory]
    [MemberData(nameof(Encodings))]
    public void A_file_that_lacks_some_of_its_pixels_is_refused(string name)
    {
        var file = Bytes(name);

        Assert.All(Enumerable.Range(0, file.Length - 24), length =>
            Assert.Throws<InvalidDataException>(() => ImageDecoder.Decode(file.AsSpan(0, length)))
        );
    }

    [Fact]
    public void A_picture_past_the_pixel_limit_is_refused()
    {
        var file = Bytes("rgb.bmp");
        BinaryPrimitives.WriteInt32LittleEndian(file.AsSpan(18), 30_000);
        BinaryPrimitives.WriteInt32LittleEndian(file.AsSpan(22), 20_000);

        Assert.Contains("30000 x 20000", Assert.Throws<InvalidDataException>(() => ImageDecoder.Decode(file)).Message);
    }

    private static byte[] Bytes(string name) => File.ReadAllBytes(Repository.Data($"pictures/{name}"));
}
