using Ddram.Formats;
using Ddram.Formats.Archives;
using Ddram.Formats.Images;
using Ddram.Jobs;
using Ddram.Jobs.JobFiles;
using Ddram.Jobs.Resolved;
using Ddram.Models.Builtin;
using Ddram.Sampling;
using Ddram.Shared.Storage;

namespace Ddram.Coordinator.Submission;

/// <summary>
/// The files behind the names in one job: in the store for a submission, or where they lie on this machine.
/// </summary>
/// <param name="cacheFolder">Where a compressed set may be unpacked.</param>
internal abstract class SourceFiles(string cacheFolder, CancellationToken cancellation)
{
    private readonly List<string> _notes = [];

    // A file that a job names several times is hashed once. A built-in's name stands for another file under each key.
    private readonly Dictionary<string, string> _hashes = [];

    public CancellationToken Cancellation => cancellation;

    public Scratch Scratch => FileCache.ScratchIn(cacheFolder);

    /// <summary>What has been noticed about the files that their user should know, each thing once.</summary>
    public IReadOnlyList<string> Notes => [.. _notes.Distinct()];

    /// <summary>The oldest release whose workers do the right thing with all that has been read so far.</summary>
    public Version NeededRelease { get; private set; } = Releases.First;

    /// <summary>Reports a feature that the job uses, by the release that brought it.</summary>
    public void Need(Version release) => NeededRelease = Releases.Latest(NeededRelease, release);

    public void Note(Source source, IEnumerable<string> notes) => _notes.AddRange(notes.Select(source.About));

    /// <exception cref="InputException">The file cannot be had, or the reader refuses it.</exception>
    public virtual async Task<(StoredFile File, T Content)> ReadAsync<T>(Source source, Func<Stream, T> read)
    {
        try
        {
            var opened = source.IsBuiltin ? OpenBuiltin(source) : await OpenAsync(source);
            await using var stream = opened.Content;

            // Reading comes first. A header may be enough to refuse a file that would take minutes to hash.
            var content = read(StreamSlice.RestOf(stream));
            stream.Position = 0;
            var name = source.IsBuiltin ? $"{source.Key} {source.Text}" : source.Text;
            if (!_hashes.TryGetValue(name, out var hash))
            {
                hash = await opened.HashAsync();
                _hashes[name] = hash;
            }

            return (new StoredFile(source.Name, hash), content);
        }
        catch (InvalidDataException error)
        {
            throw source.Error(error.Message);
        }
    }

    /// <summary>Takes in a file that the client did not bring, and returns its hash.</summary>
    public abstract Task<string> AddAsync(Stream content);

    /// <summary>Null unless the source is a folder or a pattern of images that is to be read in place.</summary>
    public virtual DataSet? OpenFolder(Source source) => null;

    /// <summary>Lets this process's worker find, under its hash, a folder that <see cref="OpenFolder"/> gave.</summary>
    public virtual void LendFolder(string sha256, DataSet folder) { }

    /// <summary>Is told of each set of images that is opened.</summary>
    public virtual void AnnounceImages(Source source, ImageSet images) { }

    /// <summary>
    /// The number of features that an extractor gives for a picture. A coordinator runs no graph, and gives null.
    /// </summary>
    public virtual Task<int?> MeasureWidthAsync(Source extractor, Picture picture) => Task.FromResult<int?>(null);

    /// <summary>A file that the client brought.</summary>
    protected abstract Task<OpenedFile> OpenAsync(Source source);

    private OpenedFile OpenBuiltin(Source source)
    {
        var content = Builtins.Open(source.Text, source.Key);
        return new OpenedFile(content, () => AddAsync(content));
    }

    /// <param name="HashAsync">Is called only if the content is accepted. It may read the content.</param>
    protected sealed record OpenedFile(Stream Content, Func<Task<string>> HashAsync);
}
