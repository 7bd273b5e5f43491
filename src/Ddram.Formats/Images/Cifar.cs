using Ddram.Formats.Archives;
using Ddram.Formats.Arrays;
using Ddram.Formats.Numpy;
using Ddram.Formats.Torch;

namespace Ddram.Formats.Images;

/// <summary>CIFAR-10's batch files, in their Python or their binary form.</summary>
internal sealed class Cifar : ImageSet
{
    private const int Side = 32;
    private const int ImageBytes = 3 * Side * Side;
    private const int RecordBytes = 1 + ImageBytes;
    private const int Classes = 10;

    private readonly IReadOnlyList<MemberFile> _files;

    // The index of each file's first image, and then the count of all.
    private readonly List<int> _starts = [0];
    private readonly Lock _gate = new();

    // A batch can be read only whole, so the one that was last used is kept.
    private (int File, StoredArray Images) _current;

    /// <summary>The training batches of a folder or an archive.</summary>
    public Cifar(FileChoice choice)
    {
        _files = choice.Files;
        Notes = choice.Notes;
        for (var file = 0; file < _files.Count; file++)
        {
            _current = (file, ReadBatch(_files[file]));
            _starts.Add(_starts[^1] + (int)_current.Images.Shape[0]);
            if (Count > Zip.MaxEntries)
            {
                throw new InvalidDataException($"it holds more than {Zip.MaxEntries:N0} images, the limit.");
            }
        }
    }

    /// <summary>The red plane comes first.</summary>
    public static ImageLayout Layout { get; } = new(NumberType.UInt8, 3, Side, Side, PixelOrder.ChannelsFirst);

    public override int Count => _starts[^1];

    /// <summary>Whether a file's first byte and length fit records of a label and an image.</summary>
    public static bool CouldBeBinary(byte first, long length) => first < Classes && length % RecordBytes == 0;

    /// <summary>The images of the Python form: a dict whose 'data' is uint8, N×3072. Null for any other dict.</summary>
    public static StoredArray? InDict(PickledArrays dict)
    {
        if (dict.ShapeOf("data") is not [> 0, ImageBytes])
        {
            return null;
        }

        var images = dict.Open("data");
        return images.Type.IsUInt8 ? images : null;
    }

    /// <summary>The images of the binary form.</summary>
    /// <exception cref="InvalidDataException">Some record does not start with a label.</exception>
    public static StoredArray InRecords(Stream stream)
    {
        var start = stream.Position;
        var count = (stream.Length - start) / RecordBytes;
        for (long record = 0; record < count; record++)
        {
            if (stream.ReadAt(start + (record * RecordBytes), 1)[0] >= Classes)
            {
                throw new InvalidDataException(
                    $"it has the size of CIFAR-10's binary form, but record {record:N0} has no label below {Classes}."
                );
            }
        }

        // Images are read one at a time, so a read never spans a label.
        byte[] ReadImage(long offset, long bytes) =>
            stream.ReadAt(start + (offset / ImageBytes * RecordBytes) + 1, bytes);
        return StoredArray.Of(new NumpyArray("|u1", [count, ImageBytes], []), count * ImageBytes, ReadImage);
    }

    public override string NameOf(int index)
    {
        var file = FileOf(index);
        return $"{_files[file].Name}[{index - _starts[file]}]";
    }

    public override ImageLayout LayoutOf(int index) => Layout;

    protected override byte[] Fetch(int index)
    {
        var file = FileOf(index);
        lock (_gate)
        {
            if (_current.File != file)
            {
                _current = (file, ReadBatch(_files[file]));
            }

            return _current.Images.ReadRows(index - _starts[file], 1);
        }
    }

    protected override RawImage Decode(byte[] stored) => new(Layout, stored);

    protected override bool IsKnownToBe8Bit(int index) => true;

    private static StoredArray ReadBatch(MemberFile file)
    {
        try
        {
            var stream = new MemoryStream(file.ReadAll());
            var images = FileKinds.OfDataSet(stream) switch
            {
                FileKind.CifarBinary => InRecords(stream),
                FileKind.Pickle when TorchFile.Read(stream) is PyObject dict => InDict(new PickledArrays(dict, stream)),
                _ => null,
            };
            return images ?? throw new InvalidDataException("it is not a batch of CIFAR-10.");
        }
        catch (InvalidDataException error)
        {
            throw new InvalidDataException($"its file '{file.Name}' cannot be read: {error.Message}", error);
        }
    }

    private int FileOf(int index) => _starts.FindLastIndex(start => start <= index);
}
