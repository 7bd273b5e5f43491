using BitMiracle.LibTiff.Classic;
using Ddram.Formats.Numpy;

namespace Ddram.Formats.Images.Decoders;

/// <summary>
/// The first page of a TIFF. LibTiff.NET unpacks its strips or tiles, and this puts their values together.
/// </summary>
internal sealed class TiffDecoder
{
    // LZW, the strongest of the usual compressions, shrinks a blank page less than this many times.
    private const long MaxExpansion = 4096;

    private readonly Tiff _tiff;
    private readonly int _bits;
    private readonly Photometric _colours;

    // The library prints its warnings to standard error by default.
    static TiffDecoder() => Tiff.SetErrorHandler(new SilentErrorHandler());

    private TiffDecoder(Tiff tiff)
    {
        _tiff = tiff;
        _bits = Number(TiffTag.BITSPERSAMPLE);
        _colours = (Photometric)Number(TiffTag.PHOTOMETRIC);
    }

    /// <summary>Either byte order, and BigTIFF too.</summary>
    public static bool Matches(ReadOnlySpan<byte> start) =>
        start is [(byte)'I', (byte)'I', 42 or 43, 0, ..] or [(byte)'M', (byte)'M', 0, 42 or 43, ..];

    public static ImageLayout Measure(byte[] file) => Read(file, decoder => decoder.Layout());

    public static RawImage Decode(byte[] file) =>
        Read(file, decoder => decoder.Decode(file.Length) with { HasFurtherPages = !decoder._tiff.LastDirectory() });

    private static T Read<T>(byte[] file, Func<TiffDecoder, T> read)
    {
        TiffDirectory.Check(file);
        try
        {
            // "c" keeps the library from cutting one long strip into many.
            using var tiff = Tiff.ClientOpen("image", "rc", new MemoryStream(file, writable: false), new TiffStream())
                ?? throw ImageFormats.Damaged();
            return read(new TiffDecoder(tiff));
        }
        catch (Exception error) when (error is not (InvalidDataException or OutOfMemoryException))
        {
            // The library is a port from C, and meets a damaged file with any kind of exception.
            throw ImageFormats.Damaged(error);
        }
    }

    private static InvalidDataException Unsupported(string what) =>
        new($"it is a TIFF with {what}, which is not read. Save it as grey or RGB, with 8 or 16 bits.");

    private int Number(TiffTag tag) => _tiff.GetFieldDefaulted(tag)?[0].ToInt() ?? throw ImageFormats.Damaged();

    private ImageLayout Layout()
    {
        var channels = Number(TiffTag.SAMPLESPERPIXEL);
        var isKnown = _colours switch
        {
            Photometric.MINISBLACK or Photometric.MINISWHITE => channels is 1 or 2,
            Photometric.PALETTE => channels is 1 or 2 && _bits <= 8,
            Photometric.RGB => channels is 3 or 4,
            _ => false,
        };
        if (!isKnown)
        {
            throw Unsupported($"{channels} channels of the colour model {_colours}");
        }

        var compression = (Compression)Number(TiffTag.COMPRESSION);
        if (!_tiff.IsCodecConfigured(compression))
        {
            throw Unsupported($"the compression {compression}");
        }

        var isPlanar = (PlanarConfig)Number(TiffTag.PLANARCONFIG) == PlanarConfig.SEPARATE;
        return ImageLayout.Checked(
            ValueType(),
            channels,
            Number(TiffTag.IMAGELENGTH),
            Number(TiffTag.IMAGEWIDTH),
            isPlanar ? PixelOrder.ChannelsFirst : PixelOrder.ChannelsLast
        );
    }

    private RawImage Decode(long fileBytes)
    {
        var layout = Layout();
        var data = ReadBlocks(layout, fileBytes);
        if (_colours == Photometric.PALETTE)
        {
            return LookUpPalette(layout, data);
        }

        int? white = _bits < 8 ? (1 << _bits) - 1 : null;
        if (_colours == Photometric.MINISWHITE)
        {
            // Flipping every bit turns v into white − v, for 16 bits too.
            for (var i = 0; i < data.Length; i++)
            {
                data[i] ^= (byte)(white ?? byte.MaxValue);
            }
        }

        return new RawImage(layout, data, white);
    }

    private NumberType ValueType()
    {
        var format = (SampleFormat)Number(TiffTag.SAMPLEFORMAT);
        var holdsLight = _colours is Photometric.MINISBLACK or Photometric.RGB;
        return (format, _bits) switch
        {
            (SampleFormat.UINT, 1 or 2 or 4) => NumberType.UInt8,
            (SampleFormat.UINT, 8 or 16 or 32) => new NumberType('u', _bits / 8),
            (SampleFormat.INT, 8 or 16 or 32) when holdsLight => new NumberType('i', _bits / 8),
            (SampleFormat.IEEEFP, 16 or 32 or 64) when holdsLight => new NumberType('f', _bits / 8),
            _ => throw Unsupported($"{_bits}-bit values of the format {format}"),
        };
    }

    /// <summary>
    /// The image is stored in blocks: strips of its whole width, or tiles. A planar file has blocks for each channel.
    /// </summary>
    private byte[] ReadBlocks(ImageLayout layout, long fileBytes)
    {
        var isTiled = _tiff.IsTiled();
        var blockWidth = isTiled ? Number(TiffTag.TILEWIDTH) : layout.Width;
        var blockHeight = isTiled
            ? Number(TiffTag.TILELENGTH)
            : (int)Math.Min((uint)Number(TiffTag.ROWSPERSTRIP), layout.Height);
        var planes = layout.Order == PixelOrder.ChannelsFirst ? layout.Channels : 1;
        var valuesInPixel = layout.Channels / planes;
        var blockRowBytes = (((long)blockWidth * valuesInPixel * _bits) + 7) / 8;
        var storedBytes = (long)layout.Height * layout.Width * layout.Channels * _bits / 8;
        var largestBuffer = Math.Max(storedBytes, (double)blockRowBytes * blockHeight);
        if (blockWidth < 1 || blockHeight < 1 || largestBuffer > Math.Min(MaxExpansion * fileBytes, int.MaxValue / 2))
        {
            throw ImageFormats.Damaged();
        }

        var pixelBytes = valuesInPixel * layout.Type.Size;
        var data = new byte[layout.Bytes];
        var block = new byte[blockRowBytes * blockHeight];
        var index = 0;
        for (var plane = 0; plane < planes; plane++)
        {
            for (var top = 0; top < layout.Height; top += blockHeight)
            {
                for (var left = 0; left < layout.Width; left += blockWidth)
                {
                    var rows = Math.Min(blockHeight, layout.Height - top);
                    ReadBlock(index, block, rows * blockRowBytes, fileBytes);
                    index++;
                    var rowBytes = Math.Min(blockWidth, layout.Width - left) * pixelBytes;
                    for (var row = 0; row < rows; row++)
                    {
                        var firstPixel = (((plane * layout.Height) + top + row) * layout.Width) + left;
                        CopyRow(
                            block.AsSpan((int)(row * blockRowBytes)),
                            data.AsSpan(firstPixel * pixelBytes, rowBytes)
                        );
                    }
                }
            }
        }

        return data;
    }

    private void ReadBlock(int index, byte[] block, long neededBytes, long fileBytes)
    {
        // The library allocates the stated size before it reads.
        if (_tiff.RawStripSize(index) > fileBytes)
        {
            throw ImageFormats.Damaged();
        }

        var read = _tiff.IsTiled()
            ? _tiff.ReadEncodedTile(index, block, 0, block.Length)
            : _tiff.ReadEncodedStrip(index, block, 0, block.Length);
        if (read < neededBytes)
        {
            throw ImageFormats.Damaged();
        }
    }

    /// <summary>Values of under 8 bits are packed from the high end of a byte, and get a byte each.</summary>
    private void CopyRow(ReadOnlySpan<byte> stored, Span<byte> target)
    {
        if (_bits >= 8)
        {
            stored[..target.Length].CopyTo(target);
            return;
        }

        var mask = (1 << _bits) - 1;
        for (var i = 0; i < target.Length; i++)
        {
            var (place, bitsBefore) = Math.DivRem(i * _bits, 8);
            target[i] = (byte)((stored[place] >> (8 - _bits - bitsBefore)) & mask);
        }
    }

    private RawImage LookUpPalette(ImageLayout layout, byte[] indices)
    {
        var palette = _tiff.GetField(TiffTag.COLORMAP) ?? throw ImageFormats.Damaged();
        var channels = Array.ConvertAll(palette, channel => channel.ToUShortArray());

        // A palette has 16 bits, but some programs fill only the low 8.
        var shift = channels.Any(levels => levels.Any(level => level > byte.MaxValue)) ? 8 : 0;
        var area = layout.Height * layout.Width;
        var step = layout.Order == PixelOrder.ChannelsLast ? layout.Channels : 1;
        var planes = new byte[3 * area];
        for (var channel = 0; channel < 3; channel++)
        {
            for (var i = 0; i < area; i++)
            {
                planes[(channel * area) + i] = (byte)(channels[channel][indices[i * step]] >> shift);
            }
        }

        return new RawImage(layout with { Channels = 3, Order = PixelOrder.ChannelsFirst }, planes);
    }

    private sealed class SilentErrorHandler : TiffErrorHandler
    {
        public override void ErrorHandler(Tiff tif, string method, string format, params object[] args) { }

        public override void WarningHandler(Tiff tif, string method, string format, params object[] args) { }
    }
}
