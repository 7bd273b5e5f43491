using Ddram.Formats.Archives;
using Ddram.Formats.Arrays;
using Ddram.Formats.Images;
using Ddram.Formats.Numpy;
using Ddram.Formats.Tables;
using Ddram.Formats.Torch;

namespace Ddram.Formats;

/// <summary>
/// One side of a score, in any form that users bring. It has rows (images or their features), or statistics, or both.
/// Each part is read only when it is asked for.
/// </summary>
internal sealed class DataSet : IDisposable
{
    private readonly Stack<IDisposable> _resources = [];

    // Those of an array, a table or shards, which take some reading to list.
    private Lazy<ImageSet?> _laterImages;
    private OpenShards? _shards;
    private ImageSet? _images;
    private INamedArrays? _named;
    private Lazy<StoredArray>? _rows;

    // For messages, where the rows are one of several named arrays.
    private string _whichArray = "";

    private DataSet() => _laterImages = new(() => _rows is null || HasFeatures ? null : ImagesIn(_rows.Value));

    public bool HasStatistics => _named is not null && StatisticsFile.IsIn(_named);

    /// <summary>Whether it has the statistics of sFID's spatial features.</summary>
    public bool HasSpatialStatistics => _named is not null && StatisticsFile.SpatialIsIn(_named);

    /// <exception cref="InvalidDataException">Its rows are an array that cannot be read.</exception>
    public bool HasFeatures => _rows is not null && FeaturesFile.Is(_rows.Value);

    /// <summary>Null where it has features or only statistics.</summary>
    /// <exception cref="InvalidDataException">Its rows are an array that is neither images nor features, or a table or shard cannot be read.</exception>
    public ImageSet? Images => _images ?? _laterImages.Value;

    /// <summary>Sentences that the user should see if its rows are used.</summary>
    public IReadOnlyList<string> Notes { get; private set; } = [];

    /// <summary>Files on this machine, as of a folder. Such a set can be read again after it is disposed of.</summary>
    /// <param name="scratch">Where compressed shards may be unpacked.</param>
    /// <exception cref="InvalidDataException">They are batches of CIFAR-10 that cannot be read.</exception>
    public static DataSet Open(FileChoice files, Scratch scratch) => Loaded(set => set.LoadFiles(files, scratch));

    /// <param name="stream">It must be able to seek. The set disposes of it, even if this fails.</param>
    /// <param name="scratch">
    /// Where compressed data may be unpacked. The default is the system's temporary folder.
    /// </param>
    /// <exception cref="InvalidDataException">The file is of no known form, or is damaged or past a limit.</exception>
    public static DataSet Open(Stream stream, Scratch? scratch = null) =>
        Loaded(set => set.Load(set.Own(stream), scratch ?? Scratch.InTemporaryFolder));

    /// <inheritdoc cref="StatisticsFile.ReadAll"/>
    public List<StatisticsFile> ReadAllStatistics(Side side) =>
        _named is null ? [] : StatisticsFile.ReadAll(_named, side);

    /// <summary>Null where it has none.</summary>
    /// <param name="width">
    /// The extractor's, which picks among the entries of a file that has several. If none fits, the first is given.
    /// </param>
    public StatisticsFile? ReadStatistics(int? width = null, Side side = Side.Reference)
    {
        var entries = ReadAllStatistics(side);
        return entries.Find(entry => entry.Mean.Length == width) ?? entries.FirstOrDefault();
    }

    /// <summary>Null where it has none.</summary>
    public StatisticsFile? ReadSpatialStatistics() => _named is null ? null : StatisticsFile.ReadSpatial(_named);

    /// <summary>Null where it has images or only statistics.</summary>
    public FeaturesFile? ReadFeatures() => _rows is not null && HasFeatures ? FeaturesFile.Read(_rows.Value) : null;

    public void Dispose()
    {
        _shards?.Dispose();
        while (_resources.TryPop(out var resource))
        {
            resource.Dispose();
        }
    }

    private static DataSet Loaded(Action<DataSet> load)
    {
        var set = new DataSet();
        try
        {
            load(set);
            return set;
        }
        catch
        {
            set.Dispose();
            throw;
        }
    }

    private ImageArray ImagesIn(StoredArray array)
    {
        try
        {
            return ImageArray.Of(array);
        }
        catch (InvalidDataException error)
        {
            throw new InvalidDataException(error.Message + _whichArray, error);
        }
    }

    private T Own<T>(T resource)
        where T : IDisposable
    {
        _resources.Push(resource);
        return resource;
    }

    private void Load(Stream stream, Scratch scratch)
    {
        var kind = FileKinds.OfDataSet(stream);
        if (kind == FileKind.Gzip)
        {
            stream = Own(Gzip.Unpack(stream, scratch));
            kind = FileKinds.OfDataSet(stream);
        }

        switch (kind)
        {
            case FileKind.Npy:
                LoadNpy(stream);
                break;
            case FileKind.Zip:
                LoadZip(stream, scratch);
                break;
            case FileKind.Pickle:
                LoadPickled(stream);
                break;
            case FileKind.Tar:
                LoadFiles(FileChoice.Among(TarFiles.List(stream)), scratch);
                break;
            case FileKind.Parquet or FileKind.Arrow:
                _laterImages = new(() => new ImageFiles(TableImages.InFile(stream)) { IsOfShardsOrTable = true });
                break;
            case FileKind.Idx:
                _images = ImageArray.OfIdx(stream);
                break;
            case FileKind.CifarBinary:
                _images = new ImageArray(Cifar.InRecords(stream), Cifar.Layout);
                break;
            default:
                throw new InvalidDataException("it is compressed with gzip twice. Unpack it first.");
        }
    }

    private void LoadFiles(FileChoice files, Scratch scratch)
    {
        var shards = new OpenShards(scratch);
        _shards = shards;
        if (files.AreShards)
        {
            _laterImages = new(() => files.Open(shards));
        }
        else
        {
            _images = files.Open(shards);
        }
    }

    private void LoadNpy(Stream stream)
    {
        var header = Npy.ReadHeader(stream);
        if (header is { Type: "|O", Shape: [] })
        {
            LoadPickled(stream);
            return;
        }

        var array = StoredArray.Of(header, stream);
        stream.Position += array.Bytes;
        if (stream.ReadUpTo(Npy.Magic.Length).AsSpan().SequenceEqual(Npy.Magic))
        {
            throw StreamReading.SeveralInOne("arrays");
        }

        _rows = new(array);
    }

    private void LoadZip(Stream stream, Scratch scratch)
    {
        var start = stream.Position;
        if (Zip.FollowsAnother(stream))
        {
            throw StreamReading.SeveralInOne("zip, .npz or PyTorch files");
        }

        var zip = Own(Zip.Open(stream, leaveOpen: true));
        if (TorchFile.FindPickle(zip) is not null)
        {
            stream.Position = start;
            LoadPickled(stream);
        }
        else if (Npz.Is(zip))
        {
            LoadNamed(Own(new Npz(zip, stream, scratch)));
        }
        else
        {
            LoadFiles(FileChoice.Among(MemberFile.InZip(zip, stream)), scratch);
        }
    }

    private void LoadPickled(Stream stream)
    {
        var value = PickledArrays.Unwrap(TorchFile.Read(stream, refusesFurtherPickles: true));
        if (PickledArrays.ArrayOf(value, stream) is { } array)
        {
            _rows = new(array);
            return;
        }

        if (value is not PyObject { Items.Count: > 0 } dict)
        {
            throw new InvalidDataException(
                "it is a pickle of neither an array, a tensor nor a dict of them. If it is a list of images, "
                    + "stack them into one array."
            );
        }

        var arrays = new PickledArrays(dict, stream);
        if (Cifar.InDict(arrays) is { } batch)
        {
            _images = new ImageArray(batch, Cifar.Layout);
            return;
        }

        LoadNamed(arrays);
    }

    private void LoadNamed(INamedArrays arrays)
    {
        _named = arrays;
        var key = RowKeys.FindKnown(arrays);
        if (key is null && HasStatistics)
        {
            return;
        }

        key ??= RowKeys.OnlyTable(arrays);
        Notes = [.. RowKeys.NotesOn(arrays, key)];
        _rows = new(() => arrays.Open(key));
        _whichArray = $" That is its array '{key}'. {RowKeys.HowToName(arrays)}";
    }
}
