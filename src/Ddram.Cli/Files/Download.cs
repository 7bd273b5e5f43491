using Ddram.Cli.Files.Hub;
using Ddram.Models.Extractors;

namespace Ddram.Cli.Files;

/// <param name="Name">The file's name in the cache and in messages.</param>
/// <param name="Sha256">Its hash, where that is known.</param>
internal sealed record Download(Uri Url, string Name, string? Sha256 = null)
{
    /// <summary>Whether the URL is that of a folder on Hugging Face. It then ends in a slash.</summary>
    public bool IsFolder { get; init; }

    /// <summary>Null unless it is on Hugging Face.</summary>
    public HubRevision? Hub { get; init; }

    public static Download Of(PublishedFile file) => new(file.Url, file.FileName, file.Sha256);

    /// <summary>The same file or folder on Hugging Face, as it is in one commit.</summary>
    public Download AtCommit(string commit)
    {
        var hub = Hub ?? throw new InvalidOperationException("Only Hugging Face has commits.");
        var pinned = hub with { Revision = commit };
        return this with { Url = new Uri($"{pinned.Files.AbsoluteUri}{hub.PathOf(Url)}{Url.Query}"), Hub = pinned };
    }
}
