using Ddram.Formats.Images;
using SkiaSharp;

namespace Ddram.Tests.Formats;

public sealed class PictureTests
{
    [Theory]
    [InlineData(1, 0)]
    [InlineData(3, 2)]
    public void A_png_decodes_to_the_same_pixels_and_has_no_alpha(int channels, byte colourType)
    {
        const int Height = 3,
            Width = 5;
        var pixels = new byte[channels * Height * Width];
        new Random(1).NextBytes(pixels);

        var file = Png.Encode(new Picture(channels, Height, Width, pixels));

        using var bitmap = SKBitmap.Decode(file);
        byte[] planes =
        [
            .. bitmap.Pixels.Select(pixel => pixel.Red),
            .. bitmap.Pixels.Select(pixel => pixel.Green),
            .. bitmap.Pixels.Select(pixel => pixel.Blue),
        ];
        Assert.Equal((Height, Width, colourType), (bitmap.Height, bitmap.Width, file[25]));
        Assert.Equal(pixels, planes[..pixels.Length]);
    }

    [Fact]
    public void Quantising_rounds_down_and_clamps() =>
        Assert.Equal([0, 0, 127, 128, 191, 255, 255], Picture.Quantise([-9, -1, -0.001f, 0, 0.5f, 1, 9]));

    [Fact]
    public void A_grid_fills_rows_first_and_leaves_the_rest_black()
    {
        var grid = Picture.Grid([
            new(3, 1, 1, new byte[] { 1, 2, 3 }),
            new(3, 1, 1, new byte[] { 4, 5, 6 }),
            new(3, 1, 1, new byte[] { 7, 8, 9 }),
        ]);

        Assert.Equal((3, 2, 2), (grid.Channels, grid.Height, grid.Width));
        Assert.Equal([1, 4, 7, 0, 2, 5, 8, 0, 3, 6, 9, 0], grid.Pixels.ToArray());
    }
}
