using Ddram.Formats.Archives;
using Ddram.Formats.Images;
using Ddram.Jobs;
using Ddram.Jobs.JobFiles;
using Ddram.Jobs.Resolved;
using Ddram.Models.Extractors;
using Ddram.Shared.Storage;

namespace Ddram.Coordinator.Submission;

/// <summary>A submission's files, in the store.</summary>
/// <param name="uploads">Their hashes, by the job's names for them.</param>
internal sealed class UploadedFiles(
    StoredFiles files,
    IReadOnlyDictionary<string, string>? uploads,
    string cacheFolder,
    CancellationToken cancellation
) : SourceFiles(cacheFolder, cancellation)
{
    // The models that were refused when their stored copies were taken on trust.
    private readonly HashSet<string> _doubted = [];

    // The hash of the zip that was made for each pattern of a set's files.
    private readonly Dictionary<string, string> _joined = [];

    /// <summary>For each pattern, the names of the uploads that it stands for.</summary>
    public IReadOnlyDictionary<string, IReadOnlyList<string>>? Matches { get; init; }

    /// <summary>
    /// A model is large, and every worker checks its hash before sampling it. So here the hash is checked only if the
    /// model is refused, to tell a damaged copy from a bad file.
    /// </summary>
    public override async Task<(StoredFile File, T Content)> ReadAsync<T>(Source source, Func<Stream, T> read)
    {
        try
        {
            return await base.ReadAsync(source, read);
        }
        catch (InputException) when (IsTrusted(source))
        {
            _doubted.Add(source.Text);
            return await base.ReadAsync(source, read);
        }
    }

    public override Task<string> AddAsync(Stream content) => files.AddAsync(content, Cancellation);

    protected override async Task<OpenedFile> OpenAsync(Source source)
    {
        // Published weights need no upload if an earlier job has put them in the store.
        var hash = uploads?.GetValueOrDefault(source.Text)
            ?? PublishedWeights.Named(source.Text.ToLowerInvariant())?.Sha256
            ?? await JoinMatchesAsync(source);
        if (hash is null || !await files.TryReserveAsync(hash, Cancellation))
        {
            throw source.Error("this file was not sent with the job. Upload it too.");
        }

        var file = new StoredFile(source.Name, hash);
        var content = IsTrusted(source)
            ? await files.OpenUncheckedAsync(file, Cancellation)
            : await files.OpenAsync(file, Cancellation);
        return new OpenedFile(content, () => Task.FromResult(hash));
    }

    /// <summary>
    /// The web page uploads the files of a pattern one by one. A job has one file for a set, so they are stored again as
    /// the zip that the command would have sent. Null if the source is no such pattern.
    /// </summary>
    private async Task<string?> JoinMatchesAsync(Source source)
    {
        if (!SetPattern.IsPattern(source) || Matches?.GetValueOrDefault(source.Text) is not { Count: > 0 } names)
        {
            return null;
        }

        if (_joined.TryGetValue(source.Text, out var known))
        {
            return known;
        }

        await using var zip = Scratch.Create();
        var sent = names.Distinct().Where(name => name is not null && uploads?.GetValueOrDefault(name) is not null);
        var members = sent.Select(name => MemberFile.Of(name, () => Open(name)));
        var choice = FileChoice.Among(members);
        Note(source, choice.Notes);

        await Task.Factory.StartNew(
            () => choice.WriteZip(zip),
            Cancellation,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        zip.Position = 0;
        _joined[source.Text] = await AddAsync(zip);
        return _joined[source.Text];

        // The zip is written on a thread of its own, which may wait.
        Stream Open(string name) =>
            zip.Length <= Limits.UploadBytes
                ? OpenAsync(source with { Text = name }).GetAwaiter().GetResult().Content
                : throw source.Error(
                    $"its files take more than {Limits.UploadBytes >> 30} GB, the limit for an upload."
                );
    }

    private bool IsTrusted(Source source) => source.IsPartOfModel && !_doubted.Contains(source.Text);
}
