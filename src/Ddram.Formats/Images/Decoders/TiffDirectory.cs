using BitMiracle.LibTiff.Classic;

namespace Ddram.Formats.Images.Decoders;

/// <summary>
/// Checks a TIFF's first directory of tags against the file's length. LibTiff.NET allocates whatever the tags state,
/// which for a damaged file can be gigabytes.
/// </summary>
internal sealed class TiffDirectory
{
    private const int MaxChannels = 64;
    private const int MaxBits = 64;

    private static readonly TiffTag[] SizeTags =
    [
        TiffTag.IMAGEWIDTH,
        TiffTag.IMAGELENGTH,
        TiffTag.IMAGEDEPTH,
        TiffTag.SAMPLESPERPIXEL,
        TiffTag.BITSPERSAMPLE,
        TiffTag.TILEWIDTH,
        TiffTag.TILELENGTH,
        TiffTag.ROWSPERSTRIP,
        TiffTag.COLORMAP,
    ];

    private readonly byte[] _file;

    // Counts and offsets take 4 bytes, or 8 in a BigTIFF.
    private readonly int _wordBytes;
    private readonly Dictionary<TiffTag, double> _firstValues = [];

    private TiffDirectory(byte[] file)
    {
        _file = file;
        _wordBytes = Unsigned(2, 2) == 43 ? 8 : 4;
    }

    /// <exception cref="InvalidDataException">The directory states more than the file can hold.</exception>
    public static void Check(byte[] file)
    {
        var directory = new TiffDirectory(file);
        directory.ReadEntries();
        directory.CheckSizes();
    }

    /// <summary>
    /// An entry is a tag, a type, a count, and then the values if they fit in a word, or else their offset.
    /// </summary>
    private void ReadEntries()
    {
        var start = Unsigned(_wordBytes, _wordBytes);
        var countBytes = _wordBytes == 8 ? 8 : 2;
        var entries = Unsigned(start, countBytes);
        var entryBytes = 4 + (2 * _wordBytes);
        double values = 0;
        for (var index = 0; index < entries; index++)
        {
            var entry = start + countBytes + ((double)index * entryBytes);
            var tag = (TiffTag)Unsigned(entry, 2);
            var valueBytes = (TiffType)Unsigned(entry + 2, 2) switch
            {
                TiffType.SHORT or TiffType.SSHORT => 2,
                TiffType.LONG or TiffType.SLONG or TiffType.IFD or TiffType.FLOAT => 4,
                TiffType.BYTE or TiffType.SBYTE or TiffType.ASCII or TiffType.UNDEFINED => 1,
                _ => 8,
            };
            var count = Unsigned(entry + 4, _wordBytes);
            var field = entry + 4 + _wordBytes;
            var valuesAt = count * valueBytes <= _wordBytes ? field : Unsigned(field, _wordBytes);
            values += count;
            if (values > _file.Length || _firstValues.ContainsKey(tag))
            {
                throw ImageFormats.Damaged();
            }

            if (SizeTags.Contains(tag) && count > 0)
            {
                _firstValues[tag] = Unsigned(valuesAt, valueBytes);
            }
        }
    }

    private void CheckSizes()
    {
        double Value(TiffTag tag, double otherwise) => Math.Max(1, _firstValues.GetValueOrDefault(tag, otherwise));

        var width = Value(TiffTag.IMAGEWIDTH, 1);
        var height = Value(TiffTag.IMAGELENGTH, 1);
        var channels = Value(TiffTag.SAMPLESPERPIXEL, 1);
        var blocksAcross = Math.Ceiling(width / Value(TiffTag.TILEWIDTH, width));
        var blocksDown = Math.Ceiling(
            height / Math.Min(Value(TiffTag.TILELENGTH, height), Value(TiffTag.ROWSPERSTRIP, height))
        );

        // Every block has an offset in the file, and a palette has an entry for every value.
        var blocks = blocksAcross * blocksDown * Value(TiffTag.IMAGEDEPTH, 1);
        var maxBits = _firstValues.ContainsKey(TiffTag.COLORMAP) ? 16 : MaxBits;
        if (blocks > _file.Length || channels > MaxChannels || Value(TiffTag.BITSPERSAMPLE, 1) > maxBits)
        {
            throw ImageFormats.Damaged();
        }
    }

    /// <summary>A number in the file's byte order. It is a double, so that no sum of such numbers overflows.</summary>
    private double Unsigned(double position, int bytes)
    {
        if (position + bytes > _file.Length)
        {
            throw ImageFormats.Damaged();
        }

        var isBigEndian = _file[0] == 'M';
        double value = 0;
        for (var i = 0; i < bytes; i++)
        {
            value = (256 * value) + _file[(int)position + (isBigEndian ? i : bytes - 1 - i)];
        }

        return value;
    }
}
