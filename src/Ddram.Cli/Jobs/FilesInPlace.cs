using Ddram.Cli.Files;
using Ddram.Coordinator.Submission;
using Ddram.Formats;
using Ddram.Formats.Images;
using Ddram.Jobs.JobFiles;
using Ddram.Models;
using Ddram.Shared.Storage;

namespace Ddram.Cli.Jobs;

/// <summary>A job's files, read where they lie and stored nowhere.</summary>
/// <param name="borrowed">Is given each file that is asked for, so that a worker in this process can open it.</param>
internal sealed class FilesInPlace(ClientJob job, BorrowedFiles borrowed, CancellationToken cancellation)
    : SourceFiles(UserFile.CacheFolder, cancellation)
{
    /// <summary>The bytes of each file that was asked for, by its hash.</summary>
    public Dictionary<string, long> Sizes { get; } = [];

    public override async Task<string> AddAsync(Stream content)
    {
        var hash = await HashAsync(content);
        var bytes = content.ReadStated(content.Length);
        borrowed.Files[hash] = () => Task.FromResult<Stream>(new MemoryStream(bytes, writable: false));
        return hash;
    }

    public override DataSet? OpenFolder(Source source)
    {
        var file = job.FileOf(source);
        return job.IsReadInPlace && file is { IsSeveralFiles: true } ? file.OpenInPlace() : null;
    }

    public override void LendFolder(string sha256, DataSet folder) => borrowed.Folders[sha256] = folder;

    public override void AnnounceImages(Source source, ImageSet images)
    {
        // A folder that is not read in place was announced when it was packed.
        if (job.IsReadInPlace)
        {
            ImageCount.Announce(images, source.Name);
        }
    }

    public override async Task<int?> MeasureWidthAsync(Source extractor, Picture picture)
    {
        if (!job.IsReadInPlace)
        {
            return null;
        }

        var (_, width) = await ReadAsync(extractor, Measure);
        return width;

        int Measure(Stream stream)
        {
            using var session = new FeatureSession(Extractor.Load(stream), Device.Cpu());
            return session.Extract(picture.Pixels, [picture.Channels, picture.Height, picture.Width]).Length;
        }
    }

    protected override async Task<OpenedFile> OpenAsync(Source source)
    {
        var file = job.FileOf(source) ?? throw source.Error("this file was not given with the job.");
        var content = await file.OpenAsync(Cancellation);
        var stamp = StampOf(content);
        return new OpenedFile(content, HashAndLendAsync);

        async Task<string> HashAndLendAsync()
        {
            var hash = await HashAsync(content);
            borrowed.Files[hash] = ReopenAsync;
            return hash;
        }

        // Hashing a large file again would take as long as reading it, so a change is told by its size and time.
        async Task<Stream> ReopenAsync()
        {
            var reopened = await file.OpenAsync(Cancellation);
            if (StampOf(reopened) == stamp)
            {
                return reopened;
            }

            await reopened.DisposeAsync();
            throw new InvalidDataException("it changed while the job ran. Run the command again.");
        }
    }

    private static (long Length, DateTime? Written) StampOf(Stream content) =>
        (content.Length, content is FileStream file ? File.GetLastWriteTimeUtc(file.SafeFileHandle) : null);

    private async Task<string> HashAsync(Stream content)
    {
        var known = new KnownHashes(UserFile.CacheFolder);
        var stamp = FileStamp.Of(content);
        var hash = known.Recall(stamp) ?? await StoredFiles.HashAsync(content, Cancellation);
        known.Remember(stamp, hash);
        Sizes[hash] = content.Length;
        return hash;
    }
}
