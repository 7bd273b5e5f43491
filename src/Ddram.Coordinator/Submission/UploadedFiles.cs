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

        var content = await files.OpenAsync(new StoredFile(source.Name, hash), Cancellation);
        return new OpenedFile(content, () => Task.FromResult(hash));
    }
}
