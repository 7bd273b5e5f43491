using System.Buffers.Binary;
using System.Text;
using Ddram.Formats.Images;
using Ddram.Formats.Images.Decoders;
using Ddram.Formats.Numpy;

namespace Ddram.Tests.Formats;

public sealed class ImageDecoderTests
{
    public static TheoryData<string> Encodings => PicturesIn("pictures");

    public static TheoryData<string> Rasters => PicturesIn("rasters");

    [Theory]
    [MemberData(nameof(Encodings))]
    public void Pixels_are_the_stored_values(string name)
    {
        var expected = Npy.Read(new MemoryStream(Bytes($"{name}.npy")));

        var picture = ImageFormats.Decode(Bytes(name)).ToPicture(range: null);

        Assert.Equal(expected.Shape, new long[] { picture.Channels, picture.Height, picture.Width });
        Assert.Equal(expected.Data, picture.Pixels.ToArray());
    }

    [Theory]
    [MemberData(nameof(Encodings))]
    public void A_file_that_lacks_some_of_its_pixels_is_refused(string name)
    {
        var file = Bytes(name);

        Assert.All(Enumerable.Range(0, file.Length - 24), length =>
            Assert.Throws<InvalidDataException>(() => ImageFormats.Decode(file[..length]))
        );
    }

    [Fact]
    public void A_picture_past_the_pixel_limit_is_refused()
    {
        var file = Bytes("rgb.bmp");
        BinaryPrimitives.WriteInt32LittleEndian(file.AsSpan(18), 30_000);
        BinaryPrimitives.WriteInt32LittleEndian(file.AsSpan(22), 20_000);

        Assert.Contains("30000 x 20000", Assert.Throws<InvalidDataException>(() => ImageFormats.Decode(file)).Message);
    }

    [Theory]
    [MemberData(nameof(Rasters))]
    public void Tiff_and_16_bit_png_give_every_bit_of_their_values(string name)
    {
        var expected = Npy.Read(new MemoryStream(Raster($"{name}.npy")));

        var image = ImageFormats.Decode(Raster(name));

        Assert.Equal(expected.Shape[1..], new long[] { image.Layout.Height, image.Layout.Width });
        Assert.Equal(expected.ToDoubles(), image.Rows().SelectMany(row => row.ToArray()));
    }

    [Theory]
    [MemberData(nameof(Rasters))]
    public void A_cut_off_tiff_is_refused_or_has_lost_no_pixel(string name)
    {
        var file = Raster(name);
        var whole = ImageFormats.Decode(file).Data;

        for (var length = 0; length < file.Length; length += 7)
        {
            var data = whole;
            Assert.True(
                Record.Exception(() => data = ImageFormats.Decode(file[..length]).Data) is null or InvalidDataException
            );
            Assert.True(whole.AsSpan().SequenceEqual(data), $"Cut to {length} bytes, it gives other pixels.");
        }
    }

    [Fact]
    public void A_tiff_of_one_bit_is_black_and_white() =>
        Assert.Equal(
            new byte[] { 0, 255 },
            ImageFormats.Decode(Raster("one-bit.tif")).ToPicture(null).Pixels.ToArray().Distinct().Order()
        );

    [Fact]
    public void A_tiff_of_another_colour_model_is_refused_by_name() =>
        Assert.Contains(
            "SEPARATED",
            Assert.Throws<InvalidDataException>(() => ImageFormats.Decode(Raster("cmyk.tif"))).Message
        );

    [Theory]
    [InlineData("P2 # a comment\n3 1\n15\n0 5 15", null, 0, 85, 255)]
    [InlineData("P2 3 1 15 0 5 15", "0,255", 0, 85, 255)]
    [InlineData("P2 3 1 1023 0 255 1023\n", null, 0, 64, 255)]
    [InlineData("P2 3 1 1023 0 255 1023\n", "0,255", 0, 255, 255)]
    [InlineData("P3 1 1 65535 255 256 65535", null, 0, 1, 255)]
    [InlineData("P5 3 1 255\n\n #", null, 10, 32, 35)]
    [InlineData("P5\r\n3 1\r\n255\r\nabc", null, 97, 98, 99)]
    [InlineData("P6 1 1 65535\na\0b\0c\0", null, 97, 98, 99)]
    public void A_pnm_is_scaled_to_its_own_white_unless_a_range_overrides_a_deep_one(
        string file,
        string? range,
        params int[] expected
    )
    {
        var picture = ImageFormats.Decode(Encoding.Latin1.GetBytes(file)).ToPicture(ValueRange.Parse(range ?? ""));

        Assert.Equal(expected, picture.Pixels.ToArray().Select(value => (int)value));
    }

    [Theory]
    [InlineData("P5 3 1 255\nab")]
    [InlineData("P2 3 1 255 1 2")]
    [InlineData("P2 1 1 15 16")]
    [InlineData("P2 1 1 0 0")]
    [InlineData("P5 0 1 255\na")]
    public void A_short_or_impossible_pnm_is_refused(string file) =>
        Assert.Throws<InvalidDataException>(() => ImageFormats.Decode(Encoding.Latin1.GetBytes(file)));

    /// <summary>Each picture lies beside an .npy of its name.</summary>
    private static TheoryData<string> PicturesIn(string folder) =>
        [
            .. Directory
                .GetFiles(Repository.Data(folder), "*.npy")
                .Select(path => Path.GetFileNameWithoutExtension(path)),
        ];

    private static byte[] Raster(string name) => File.ReadAllBytes(Repository.Data($"rasters/{name}"));

    [Theory]
    [InlineData("zTXt")]
    [InlineData("iTXt")]
    [InlineData("iCCP")]
    public void A_pngs_compressed_extras_never_reach_the_decoder(string name)
    {
        const int EndOfHeader = 33;
        var plain = Png.Encode(new Picture(1, 1, 2, new byte[] { 7, 9 }));
        byte[] extra = [0, 0, 0, 1, .. Encoding.ASCII.GetBytes(name), 5, 0, 0, 0, 0];
        byte[] file = [.. plain[..EndOfHeader], .. extra, .. plain[EndOfHeader..]];

        Assert.Equal(plain, PngChunks.WithoutCompressedExtras(file).ToArray());
        Assert.Equal([7, 9], ImageFormats.Decode(file).ToPicture(range: null).Pixels.ToArray());
    }

    [Theory]
    [InlineData("pictures")]
    [InlineData("rasters")]
    [InlineData("scoring/mixed")]
    [InlineData("scoring/npy-folder")]
    public void A_header_gives_the_size_that_decoding_does(string folder)
    {
        using var set = TestImages.OpenFolder(Repository.Data(folder));
        var images = set.Images!;

        Assert.All(Enumerable.Range(0, images.Count).Where(index => images.NameOf(index) != "cmyk.tif"), index =>
        {
            var picture = images.Read(index, new ValueRange(0, 1));
            Assert.Equal(
                (picture.Width, picture.Height),
                (images.LayoutOf(index)?.Width, images.LayoutOf(index)?.Height)
            );
        });
    }

    private static byte[] Bytes(string name) => File.ReadAllBytes(Repository.Data($"pictures/{name}"));
}
