using Ddram.Cli.Terminal;

namespace Ddram.Cli.Output;

/// <summary>
/// The place for entries that new output would replace or be mixed with. Nothing in it is ever overwritten.
/// </summary>
/// <param name="folder">The folder that entries are named from.</param>
internal sealed class PreviousOutput(string folder, string path)
{
    private bool _toldOfFiles;

    /// <summary>
    /// Moves all that an earlier owner left. If that is cut short, the rest follows to the same place the next time.
    /// </summary>
    public void TakeAll(string owner, IReadOnlyList<string> entries)
    {
        var place = PlaceFor(owner, entries);
        UserMessages.Note($"The folder holds another job's result, which moves to {place}.");
        foreach (var entry in entries)
        {
            Move(entry, place);
        }
    }

    /// <summary>
    /// Moves an entry unless its replacement has the same bytes. Its user may have edited it, or put another there.
    /// </summary>
    public void TakeIfDifferent(string owner, string entry, string replacement)
    {
        var earlier = Path.Combine(folder, entry);
        var isPlainFile = new FileInfo(earlier) is { Exists: true, LinkTarget: null };
        if (!Path.Exists(earlier) || (isPlainFile && HaveSameBytes(earlier, replacement)))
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
        using var one = File.OpenRead(first);
        using var other = File.OpenRead(second);
        if (one.Length != other.Length)
        {
            return false;
        }

        Span<byte> left = stackalloc byte[1 << 14];
        Span<byte> right = stackalloc byte[1 << 14];
        for (var read = one.Read(left); read > 0; read = one.Read(left))
        {
            other.ReadExactly(right[..read]);
            if (!left[..read].SequenceEqual(right[..read]))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The first of OWNER, OWNER-2 and so on in which none of the entries' names is taken.</summary>
    private string PlaceFor(string owner, IReadOnlyList<string> entries)
    {
        var place = Path.Combine(path, owner);
        for (var copy = 2; IsTaken(place); copy++)
        {
            place = Path.Combine(path, $"{owner}-{copy}");
        }

        return place;

        bool IsTaken(string candidate) =>
            File.Exists(candidate) || entries.Any(entry => Path.Exists(Path.Combine(candidate, entry)));
    }

    private void Move(string entry, string place)
    {
        var source = Path.Combine(folder, entry);
        var target = new FileInfo(Path.Combine(place, entry));
        target.Directory?.Create();
        if (Directory.Exists(source))
        {
            Directory.Move(source, target.FullName);
        }
        else
        {
            // Directory.Move takes files too, but only File.Move reaches another disk, to which a link may lead.
            File.Move(source, target.FullName);
        }
    }
}
