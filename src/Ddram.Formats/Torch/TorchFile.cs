using System.IO.Compression;

namespace Ddram.Formats.Torch;

/// <summary>Reads what <c>torch.save</c> or <c>pickle.dump</c> wrote: the zip form, the legacy form or a plain pickle.</summary>
internal static class TorchFile
{
    /// <param name="stream">It must be able to seek.</param>
    /// <exception cref="InvalidDataException">The file is cut off, damaged, past a limit or of another kind.</exception>
    public static object? Read(Stream stream)
    {
        stream.RequireUnder2GB();
        var meaning = new PickleMeaning();
        switch (FileKinds.Of(stream))
        {
            case FileKind.Zip:
                return ReadZip(stream, meaning);
            case FileKind.Pickle:
                var pickles = new Unpickler(stream.ReadStated(stream.Length - stream.Position), meaning);
                var first = pickles.Load();
                return PickleMeaning.IsLegacyMagic(first) ? meaning.ReadLegacy(pickles) : first;
            default:
                throw new InvalidDataException("it is not a PyTorch or pickle file.");
        }
    }

    private static object? ReadZip(Stream stream, PickleMeaning meaning)
    {
        using var zip = Zip.Open(stream, leaveOpen: true);
        var pickle = zip.Entries.FirstOrDefault(entry => entry.FullName.Split('/') is [_, "data.pkl"])
            ?? throw new InvalidDataException("it is a zip, but not one that torch.save wrote.");

        // PyTorch stores its entries, and weights hardly compress. Much more than the file's own size is a zip bomb.
        var allowance = Math.Min(Array.MaxLength, (1L << 24) + (4 * stream.Length));
        byte[] Content(ZipArchiveEntry entry)
        {
            if (entry.Length < 0 || (allowance -= entry.Length) < 0)
            {
                throw new InvalidDataException(
                    "it unpacks to more than the limit, which is 4 times its own size plus 16 MB, and at most 2 GB. Save it with torch.save, and do not compress it."
                );
            }

            // PyTorch can be told to leave checksums at 0.
            return entry.ReadChecked(mayLackChecksum: true);
        }

        var value = new Unpickler(Content(pickle), meaning).Load();
        foreach (var (key, storage) in meaning.Storages)
        {
            storage.Bytes = Content(
                zip.GetEntry($"{pickle.FullName.Split('/')[0]}/data/{key}") ?? throw Unpickler.Damaged()
            );
        }

        return value;
    }
}
