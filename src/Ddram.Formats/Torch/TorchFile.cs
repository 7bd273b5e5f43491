using System.IO.Compression;

namespace Ddram.Formats.Torch;

/// <summary>
/// Reads what <c>torch.save</c> or <c>pickle.dump</c> wrote: the zip form, the legacy form or a plain pickle.
/// </summary>
internal static class TorchFile
{
    /// <param name="stream">It must be able to seek, and stay open for as long as the tensors are read.</param>
    /// <exception cref="InvalidDataException">
    /// The file is cut off, damaged, past a limit or of another kind.
    /// </exception>
    /// <param name="refusesFurtherPickles">For a set of samples, where they would be further batches.</param>
    public static object? Read(Stream stream, bool refusesFurtherPickles = false)
    {
        var meaning = new PickleMeaning();
        switch (FileKinds.Of(stream))
        {
            case FileKind.Zip:
                return ReadZip(stream, meaning);
            case FileKind.Pickle:
                var file = StreamSlice.RestOf(stream);
                var pickles = new Unpickler(file, meaning);
                var first = pickles.Load();
                var value = PickleMeaning.IsLegacyMagic(first) ? meaning.ReadLegacy(pickles) : first;
                var anotherFollows = refusesFurtherPickles && file.ReadUpTo(2) is [0x80, >= 2 and <= 5];
                return anotherFollows ? throw StreamReading.SeveralInOne("pickles") : value;
            default:
                throw new InvalidDataException("it is not a PyTorch or pickle file.");
        }
    }

    /// <summary>The entry that marks a zip as the work of <c>torch.save</c>, if it is there.</summary>
    public static ZipArchiveEntry? FindPickle(ZipArchive zip) =>
        zip.Entries.FirstOrDefault(entry => entry.FullName.Split('/') is [_, "data.pkl"]);

    private static object? ReadZip(Stream stream, PickleMeaning meaning)
    {
        using var zip = Zip.Open(stream, leaveOpen: true);
        var pickle = FindPickle(zip)
            ?? throw new InvalidDataException("it is a zip, but not one that torch.save wrote.");

        // PyTorch does not compress, and weights hardly can be. Much more than the file's own size is a zip bomb.
        var allowance = (1L << 24) + (4 * stream.Length);
        void Count(ZipArchiveEntry entry)
        {
            if (entry.Length < 0 || entry.Length > allowance)
            {
                throw new InvalidDataException(
                    "it unpacks to more than the limit, which is 4 times its own size plus 16 MB. "
                        + "Save it with torch.save, and do not compress it."
                );
            }

            allowance -= entry.Length;
        }

        Count(pickle);
        var value = new Unpickler(StreamSlice.RestOf(Unpack(pickle, meaning)), meaning).Load();
        var folder = pickle.FullName.Split('/')[0];
        foreach (var (key, storage) in meaning.Storages)
        {
            var entry = zip.GetEntry($"{folder}/data/{key}") ?? throw Unpickler.Damaged();
            Count(entry);
            if (entry.FindStored(stream) is { } slice)
            {
                storage.Data = slice;

                // PyTorch can be told to leave checksums at 0.
                storage.Checksum = entry.Crc32 == 0 ? null : entry.Crc32;
            }
            else
            {
                storage.Data = Unpack(entry, meaning);
            }
        }

        return value;
    }

    private static MemoryStream Unpack(ZipArchiveEntry entry, PickleMeaning meaning)
    {
        meaning.Hold(entry.Length);
        return new MemoryStream(entry.ReadChecked(mayLackChecksum: true));
    }
}
