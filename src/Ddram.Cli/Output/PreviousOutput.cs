using Ddram.Cli.Terminal;

namespace Ddram.Cli.Output;

/// <summary>Where a folder's entries go that new output would replace, or be mixed with. Nothing in it is ever replaced.</summary>
/// <param name="folder">The folder that entries are named from.</param>
internal sealed class PreviousOutput(string folder, string path)
{
    private bool _toldOfFiles;

    /// <summary>Moves all that an earlier owner left. If that is cut short, the rest follows to the same place the next time.</summary>
    public void TakeAll(string owner, IReadOnlyList<string> entries)
    {
        var place = PlaceFor(owner, entries);
        UserMessages.Note($"The folder holds another job's result, which moves to {place}.");
        foreach (var entry in entries)
        {
            Move(entry, place);
        }
    }

    /// <summary>Moves an entry unless its replacement has the same bytes. Its user may have edited it, or put another there.</summary>
    public void TakeIfDifferent(string owner, string entry, string replacement)
    {
        var earlier = Path.Combine(folder, entry);
        if (
            !Path.Exists(earlier)
            || (new FileInfo(earlier) is { Exists: true, LinkTarget: null } && HaveSameBytes(earlier, replacement))
        )
        {
            return;
        }

        var place = PlaceFor(owner, [entry]);
        Move(entry, place);
        if (!_toldOfFiles)
        {
            _toldOfFiles = true;
            UserMessages.Note(
                $"{earlier} differs from the new file, and moves to {place}. So does any other that differs."
            );
        }
    }

    private static bool HaveSameBytes(string first, string second)
    {
        using FileStream one = File.OpenRead(first),
            other = File.OpenRead(second);
        Span<byte> left = stackalloc byte[1 << 14],
            right = stackalloc byte[1 << 14];
        var same = one.Length == other.Length;
        for (int read; same && (read = one.Read(left)) > 0; same = left[..read].SequenceEqual(right[..read]))
        {
            other.ReadExactly(right[..read]);
        }

        return same;
    }

    private string PlaceFor(string owner, IReadOnlyList<string> entries) =>
        Enumerable
            .Range(1, int.MaxValue - 1)
            .Select(copy => Path.Combine(path, copy == 1 ? owner : $"{owner}-{copy}"))
            .First(place => !File.Exists(place) && !entries.Any(entry => Path.Exists(Path.Combine(place, entry))));

    private void Move(string entry, string place)
    {
        var (from, to) = (Path.Combine(folder, entry), new FileInfo(Path.Combine(place, entry)));
        to.Directory?.Create();

        // Only File.Move reaches another disk, to which a link may lead.
        (Directory.Exists(from) ? (Action<string, string>)Directory.Move : File.Move)(from, to.FullName);
    }
}
