using System.Formats.Tar;

namespace Ddram.Formats.Archives;

/// <summary>Lists the files that a tar would unpack to. They are then read where they lie.</summary>
internal static class TarFiles
{
    private const int BlockBytes = 512;

    // Linux gives up on a path after as many links.
    private const int MaxLinks = 40;

    /// <param name="stream">It must be able to seek, and stay open while the files are read.</param>
    /// <param name="prefix">Is put before each file's name.</param>
    /// <exception cref="InvalidDataException">The tar is cut off or damaged, or holds too many files.</exception>
    public static IEnumerable<MemberFile> List(Stream stream, string prefix = "")
    {
        // A name that comes twice was added again later, and the later file replaces the earlier.
        Dictionary<string, Place> places = [];
        using var reader = new TarReader(stream, leaveOpen: true);
        var end = stream.Position;
        for (var entry = Next(reader); entry is not null; entry = Next(reader))
        {
            end = stream.Position;
            if (PlaceOf(entry) is { } place)
            {
                places[MemberFile.Tidy(entry.Name)] = place;
            }

            if (places.Count > Zip.MaxEntries)
            {
                throw new InvalidDataException($"it holds more than {Zip.MaxEntries:N0} files, the limit.");
            }
        }

        // Without this, a tar that was cut off between two files would pass for a whole one.
        if (stream.ReadAt(end, BlockBytes).AsSpan().ContainsAnyExcept((byte)0))
        {
            throw Damaged();
        }

        // A tar is padded with zeros to a whole record, which is seldom as long as this.
        const int AfterEndBytes = 1 << 20;
        if (stream.ReadAt(end, Math.Min(AfterEndBytes, stream.Length - end)).AsSpan().IndexOf("ustar"u8) >= 0)
        {
            throw StreamReading.SeveralInOne("tars");
        }

        return places.Select(pair => new Member(prefix + pair.Key, stream, FollowLinks(pair.Value, places)));
    }

    private static InvalidDataException Damaged(Exception? cause = null) =>
        new("it is a tar that is cut off or damaged. Get the file again.", cause);

    private static TarEntry? Next(TarReader reader)
    {
        try
        {
            return reader.GetNextEntry();
        }
        catch (NotSupportedException error)
        {
            throw new InvalidDataException(
                "it is a tar with a sparse file or another rare kind of entry. Unpack it first.",
                error
            );
        }
        catch (Exception error)
            when (error
                    is InvalidDataException
                        or EndOfStreamException
                        or FormatException
                        or OverflowException
                        or ArgumentException
                        or InvalidOperationException
            )
        {
            throw Damaged(error);
        }
    }

    private static Place? PlaceOf(TarEntry entry) =>
        entry.EntryType switch
        {
            TarEntryType.RegularFile or TarEntryType.V7RegularFile or TarEntryType.ContiguousFile => new Place(
                Math.Max(0, entry.DataOffset),
                entry.Length
            ),
            TarEntryType.HardLink => new Place(LinksTo: MemberFile.Tidy(entry.LinkName)),
            TarEntryType.SymbolicLink => new Place(LinksTo: LinkTarget(entry)),
            _ => null,
        };

    /// <summary>A symbolic link's path is relative to its own folder. Empty if it leads out of the tar.</summary>
    private static string LinkTarget(TarEntry link)
    {
        List<string> parts = [.. MemberFile.Tidy(link.Name).Split('/').SkipLast(1)];
        foreach (var part in link.LinkName.Split('/').Where(part => part is not ("" or ".")))
        {
            if (part != "..")
            {
                parts.Add(part);
            }
            else if (parts.Count > 0)
            {
                parts.RemoveAt(parts.Count - 1);
            }
            else
            {
                return "";
            }
        }

        return link.LinkName.StartsWith('/') ? "" : string.Join('/', parts);
    }

    /// <summary>Null where the links do not end at a file of the tar.</summary>
    private static Place? FollowLinks(Place start, Dictionary<string, Place> places)
    {
        var place = start;
        for (var links = 0; links < MaxLinks && place?.LinksTo is { } target; links++)
        {
            place = places.GetValueOrDefault(target);
        }

        return place?.LinksTo is null ? place : null;
    }

    private sealed record Place(long Offset = 0, long Length = 0, string? LinksTo = null);

    private sealed class Member(string name, Stream stream, Place? place) : MemberFile(name)
    {
        private Place Data => place ?? throw new InvalidDataException("it is a link to a file that is not in the tar.");

        public override byte[] ReadAll()
        {
            RequireReadable(Data.Length);
            return stream.ReadAt(Data.Offset, Data.Length);
        }

        public override byte[] ReadStart(int count) => stream.ReadAt(Data.Offset, Math.Min(count, Data.Length));

        public override Stream Open(Scratch scratch) => new StreamSlice(stream, Data.Offset, Data.Length);
    }
}
