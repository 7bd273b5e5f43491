using Ddram.Formats.Archives;

namespace Ddram.Formats.Images;

/// <summary>Tars that make one set, as webdataset's do. Each counts as a folder of its own name.</summary>
internal static class TarShards
{
    /// <exception cref="InvalidDataException">A tar cannot be read, or they hold no images or too many files.</exception>
    public static FileChoice Choose(IEnumerable<MemberFile> shards, OpenShards open)
    {
        var choice = FileChoice.Among(shards.SelectMany(shard => FilesOf(shard, open)));
        if (choice.AreShards)
        {
            throw new InvalidDataException("its tars hold further shards, and no images. Unpack them first.");
        }

        return choice with
        {
            Notes = [.. choice.Notes, .. NotesOnSamples(choice.Files)],
        };
    }

    private static List<MemberFile> FilesOf(MemberFile shard, OpenShards open)
    {
        List<MemberFile> files = [];
        open.Inspect(shard, tar =>
        {
            if (FileKinds.OfDataSet(tar) != FileKind.Tar)
            {
                throw new InvalidDataException("it is not a tar.");
            }

            // Most of the files may be captions and labels, which need not count against the limit on files.
            files.AddRange(
                TarFiles.List(tar, $"{shard.Name}/").Where(file => !FileChoice.IsSkippedSilently(file.Name))
            );
        });
        return files;
    }

    /// <summary>To webdataset, files are of one sample if their names agree up to the first dot.</summary>
    private static IEnumerable<string> NotesOnSamples(IReadOnlyList<MemberFile> files)
    {
        var (first, second) = files
            .Zip(files.Skip(1))
            .FirstOrDefault(pair => SampleOf(pair.First.Name).SequenceEqual(SampleOf(pair.Second.Name)));
        if (first is not null)
        {
            yield return $"a sample has several images, such as '{first.Name}' and '{second.Name}', and all are used.";
        }
    }

    private static ReadOnlySpan<char> SampleOf(string path)
    {
        var dot = path.IndexOf('.', path.LastIndexOf('/') + 1);
        return dot < 0 ? path : path.AsSpan(0, dot);
    }
}
