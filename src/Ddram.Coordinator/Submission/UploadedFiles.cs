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
            ?? PublishedWeights.Named(source.Text.ToLowerInvariant())?.Sha256;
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

    private bool IsTrusted(Source source) => source.IsPartOfModel && !_doubted.Contains(source.Text);
}
