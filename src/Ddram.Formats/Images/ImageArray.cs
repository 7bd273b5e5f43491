using System.Buffers.Binary;
using Ddram.Formats.Arrays;
using Ddram.Formats.Numpy;

namespace Ddram.Formats.Images;

/// <summary>Images that are the rows of one array, such as an ADM batch, a tensor or MNIST.</summary>
internal sealed class ImageArray : ImageSet
{
    private readonly StoredArray _array;
    private readonly ImageLayout _layout;

    public ImageArray(StoredArray array, ImageLayout layout)
    {
        if (array.Shape[0] is < 1 or > Zip.MaxEntries)
        {
            throw new InvalidDataException(
                $"it holds {array.Shape[0]:N0} images, and a set has from 1 to {Zip.MaxEntries:N0}."
            );
        }

        _array = array;
        _layout = layout;
        if (array.Shape is [3 or 4, _, _])
        {
            Notes = [$"its array, {array}, is read as {array.Shape[0]} grey images, and not as one colour image."];
        }
    }

    public override int Count => (int)_array.Shape[0];

    /// <summary>Takes an array as N×H×W, N×C×H×W or N×H×W×C.</summary>
    /// <exception cref="InvalidDataException">Its shape is none of these, or does not tell which.</exception>
    public static ImageArray Of(StoredArray array)
    {
        var why = array.Shape switch
        {
            [_, _] => "flattened images do not tell their layout. Reshape them to N x H x W x C. If these are "
                + "features, save them as floats.",
            [_, _, 3 or 4] =>
                "this may be one colour image. Name a set of images, or save grey images of this width as files.",
            [_, 1, >= 64] when array.Type.IsFloat => "these may be features. Save them as N x d.",
            { Length: 3 or 4 } => null,
            _ => "images need N x H x W, N x C x H x W or N x H x W x C, and features N x d.",
        };
        if (why is not null)
        {
            throw Refusal(array, why);
        }

        return new ImageArray(array, LayoutOf(array, array.Shape[1..]));
    }

    /// <summary>MNIST's file: a magic number, then N, H and W as big-endian 32-bit numbers, then the bytes.</summary>
    public static ImageArray OfIdx(Stream stream)
    {
        var header = stream.ReadStated(16);
        long[] shape = [.. header.Chunk(4).Skip(1).Select(length => BinaryPrimitives.ReadUInt32BigEndian(length))];
        var array = StoredArray.Of(new NumpyArray("|u1", shape, []), stream);
        return new ImageArray(array, ImageLayout.Checked(array.Type, 1, shape[1], shape[2], PixelOrder.ChannelsFirst));
    }

    /// <summary>Takes the shape of one image of an array as H×W, C×H×W or H×W×C.</summary>
    /// <exception cref="InvalidDataException">It is none of these, or does not tell which.</exception>
    public static ImageLayout LayoutOf(StoredArray array, long[] shape)
    {
        var layout = shape switch
        {
            [var height, var width] => ImageLayout.Checked(array.Type, 1, height, width, PixelOrder.ChannelsFirst),
            [1 or 3 or 4, _, 1 or 3 or 4] => throw Refusal(
                array,
                "the channels could come first or last. Save the images as files."
            ),
            [1 or 3 or 4, var height, var width] => ImageLayout.Checked(
                array.Type,
                (int)shape[0],
                height,
                width,
                PixelOrder.ChannelsFirst
            ),
            [var height, var width, 1 or 3 or 4] => ImageLayout.Checked(
                array.Type,
                (int)shape[2],
                height,
                width,
                PixelOrder.ChannelsLast
            ),
            _ => throw Refusal(array, "an image needs H x W, C x H x W or H x W x C, with 1, 3 or 4 channels."),
        };
        if (layout.Channels == 4 && array.Type.IsFloat)
        {
            throw Refusal(
                array,
                "four channels of floats may be latents. Decode them, or leave out the alpha channel."
            );
        }

        return layout;
    }

    public override string NameOf(int index) => $"[{index}]";

    public override ImageLayout LayoutOf(int index) => _layout;

    public override void Verify() => _array.Verify();

    protected override byte[] Fetch(int index) => _array.ReadRows(index, 1);

    protected override RawImage Decode(byte[] stored) => new(_layout, stored);

    protected override bool IsKnownToBe8Bit(int index) => _layout.Type.IsUInt8;

    private static InvalidDataException Refusal(StoredArray array, string why) => new($"its array is {array}: {why}");
}
