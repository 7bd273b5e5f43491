using System.IO.Compression;
using Ddram.Formats.Archives;
using Ddram.Formats.Tables;

namespace Ddram.Formats.Images;

/// <summary>What the files of a folder or an archive hold. If there are several of these, the first is taken.</summary>
internal enum FolderContent
{
    Pictures,
    CifarBatches,
    Arrays,

    // img2dataset writes a table of addresses and captions beside each tar of images.
    Tars,
    Tables,
}

/// <summary>The files of a folder or an archive that hold its images, and what to say of the rest.</summary>
/// <param name="Files">In ordinal order of their paths. There is at least one.</param>
/// <param name="Notes">Sentences about files that were left out, where a user might expect them to count.</param>
internal sealed record FileChoice(FolderContent Content, IReadOnlyList<MemberFile> Files, IReadOnlyList<string> Notes)
{
    private const int MaxKindsNamed = 8;

    // Labels, captions and descriptions, which often lie beside images.
    private static readonly HashSet<string> SkippedExtensions = new(
        [".txt", ".md", ".csv", ".json", ".xml", ".html", ".meta", ".cls"],
        StringComparer.OrdinalIgnoreCase
    );

    /// <summary>Whether each file holds many images, and they make one set together.</summary>
    public bool AreShards => Content is FolderContent.Tars or FolderContent.Tables;

    /// <exception cref="InvalidDataException">There are no images, too many files, or several splits.</exception>
    public static FileChoice Among(IEnumerable<MemberFile> files)
    {
        var all = files.Take(Zip.MaxEntries + 1).ToList();
        if (all.Count > Zip.MaxEntries)
        {
            throw new InvalidDataException($"it holds more than {Zip.MaxEntries:N0} files, the limit.");
        }

        var candidates = all.Where(file => !IsSkippedSilently(file.Name))
            .OrderBy(file => file.Name, StringComparer.Ordinal)
            .ToList();
        var names = candidates.ConvertAll(file => file.Name);
        var overview = RunOverview.Among(names);
        var byContent = candidates.Where(file => file.Name != overview).ToLookup(file => ContentOf(file.Name));
        var content = byContent.Min(group => group.Key);
        if (overview is not null && content != FolderContent.Pictures)
        {
            RunOverview.RefuseSavedArray(names, overview);
        }

        var leftOut = byContent
            .Where(group => group.Key != content || content is null)
            .SelectMany(group => group)
            .ToList();
        if (content is null)
        {
            var others =
                leftOut.Count == 0
                    ? ""
                    : $" Its other files are: {CountByExtension(leftOut)}. If one of them holds the images, name it.";
            throw new InvalidDataException($"it holds no {ImageFormats.Names} images.{others}");
        }

        var choice = new FileChoice(content.Value, [.. byContent[content]], [.. NotesOn(leftOut, content.Value)]);
        if (choice.AreShards)
        {
            ShardNames.RequireOneSplit(choice.Files.Select(file => file.Name));
        }

        return choice;
    }

    public static bool IsSkippedSilently(string path) =>
        path.Split('/').Any(MemberFile.IsHidden)
        || SkippedExtensions.Contains(Path.GetExtension(path))
        || Path.GetFileName(path).Equals("Thumbs.db", StringComparison.OrdinalIgnoreCase);

    /// <param name="shards">Opens the files if they are shards.</param>
    /// <exception cref="InvalidDataException">A shard cannot be read. The message names it.</exception>
    public ImageSet Open(OpenShards shards)
    {
        var within = Content switch
        {
            FolderContent.Tars => TarShards.Choose(Files, shards),
            FolderContent.Tables => TableImages.InShards(Files, shards),
            _ => null,
        };
        var images = within is null
            ? this
            : within with
            {
                Notes = [.. Notes, .. ShardNames.NotesOnMissing(Files[0].Name, Files.Count), .. within.Notes],
            };
        return images.Content == FolderContent.CifarBatches
            ? new Cifar(images) { IsOfShardsOrTable = AreShards }
            : new ImageFiles(images) { IsOfShardsOrTable = AreShards };
    }

    /// <summary>
    /// Writes the files as a stored zip, with no dates or permissions, so that the same images give the same hash.
    /// </summary>
    /// <exception cref="InvalidDataException">A file cannot be read. The message names it.</exception>
    public void WriteZip(Stream stream)
    {
        using var forwardOnly = Zip.ForwardOnly(stream);
        using var zip = new ZipArchive(forwardOnly, ZipArchiveMode.Create, leaveOpen: true);
        if (Content == FolderContent.Arrays)
        {
            // A zip of nothing but arrays would be taken for an .npz.
            zip.AddStored("./").Dispose();
        }

        var asFiles = new ImageFiles(this);
        for (var index = 0; index < Files.Count; index++)
        {
            using var entry = zip.AddStored(Files[index].Name);
            if (AreShards)
            {
                using var shard = Files[index].Open(Scratch.InTemporaryFolder);
                shard.CopyTo(entry);
            }
            else
            {
                entry.Write(asFiles.ReadBytes(index));
            }
        }
    }

    private static FolderContent? ContentOf(string path) =>
        path switch
        {
            _ when ImageFormats.HasPictureExtension(path) => FolderContent.Pictures,
            _ when NameStartsWith(path, "data_batch_") => FolderContent.CifarBatches,
            _ when path.EndsWith(".npy", StringComparison.OrdinalIgnoreCase) => FolderContent.Arrays,
            _ when ShardNames.IsTar(path) => FolderContent.Tars,
            _ when ShardNames.IsTable(path) => FolderContent.Tables,
            _ => null,
        };

    private static bool NameStartsWith(string path, string start) =>
        Path.GetFileName(path).StartsWith(start, StringComparison.Ordinal);

    private static IEnumerable<string> NotesOn(List<MemberFile> leftOut, FolderContent content)
    {
        var tests = leftOut
            .Where(file => content == FolderContent.CifarBatches && NameStartsWith(file.Name, "test_batch"))
            .ToList();
        if (tests.Count > 0)
        {
            yield return "test_batch is left out, since FID uses CIFAR-10's training set.";
        }

        var others = leftOut.Except(tests).ToList();
        if (others.Count > 0)
        {
            yield return $"files of other kinds are left out: {CountByExtension(others)}.";
        }

        var shard = others.Find(file => ContentOf(file.Name) is FolderContent.Tars or FolderContent.Tables);
        if (shard is not null && content < FolderContent.Tars)
        {
            yield return $"if its images are those in '{shard.Name}' and the like, name those files with a pattern.";
        }
    }

    private static string CountByExtension(List<MemberFile> files)
    {
        var kinds = files
            .CountBy(file => Path.GetExtension(file.Name).ToLowerInvariant())
            .OrderByDescending(kind => kind.Value)
            .ToList();
        var named = kinds
            .Take(MaxKindsNamed)
            .Select(kind => $"{kind.Value:N0} {(kind.Key.Length == 0 ? "with no extension" : kind.Key)}");
        var rest = kinds.Skip(MaxKindsNamed).Sum(kind => kind.Value);
        return string.Join(", ", rest == 0 ? named : named.Append($"{rest:N0} more"));
    }
}
