using System.Net;

namespace Ddram.Cli.Files.Hub;

/// <summary>A repository on Hugging Face, at a branch, a tag or a commit.</summary>
/// <param name="Server">It ends in a slash.</param>
/// <param name="Repository">OWNER/NAME, after datasets/ or spaces/ unless it is a model's.</param>
/// <param name="Revision">As it stands in a URL, where a slash is escaped.</param>
internal sealed record HubRevision(HubSettings Settings, Uri Server, string Repository, string Revision)
{
    /// <summary>The address under which its files lie.</summary>
    public Uri Files => new(Server, $"{Repository}/resolve/{Revision}/");

    public bool IsCommit => IsCommitHash(Revision);

    /// <summary>The commit that an answer is about. The hub names it even where the file is missing.</summary>
    public static string? CommitIn(HttpResponseMessage response) =>
        Header(response, "X-Repo-Commit") is { } commit && IsCommitHash(commit) ? commit : null;

    /// <summary>A file's or folder's path within the repository, still escaped.</summary>
    public string PathOf(Uri url) => url.AbsolutePath[Files.AbsolutePath.Length..];

    /// <summary>The file or folder in the cache of Hugging Face's own library, or null.</summary>
    public string? FindCached(Uri url)
    {
        if (Settings.CacheFolder is not { } cache)
        {
            return null;
        }

        // Its layout is models--OWNER--NAME/snapshots/COMMIT/PATH, and refs/BRANCH holds a branch's commit.
        var withKind = Repository.Count('/') == 1 ? $"models/{Repository}" : Repository;
        var folder = Path.Combine(cache, withKind.Replace("/", "--", StringComparison.Ordinal));
        var reference = Path.Join(folder, "refs", Uri.UnescapeDataString(Revision));
        var commit = !IsCommit && File.Exists(reference) ? File.ReadAllText(reference).Trim() : Revision;
        var path = Path.Join(folder, "snapshots", commit, Uri.UnescapeDataString(PathOf(url)));

        // A snapshot is made of links, and one whose target is gone still exists, as a link.
        var file = new FileInfo(path);
        var isFile = file.Exists && (file.ResolveLinkTarget(returnFinalTarget: true) ?? file).Exists;
        return isFile || Directory.Exists(path) ? path : null;
    }

    /// <summary>Why the hub will give none of the repository's files. Null for any other answer.</summary>
    public string? RefusalIn(HttpResponseMessage response)
    {
        var login = Settings.Token is null
            ? "run 'hf auth login' or set HF_TOKEN"
            : "check that the token in HF_TOKEN, or else that of 'hf auth login', is current and may read it";
        var message = Header(response, "X-Error-Message")?.TrimEnd('.');
        var answer = $"{(int)response.StatusCode} {message ?? response.ReasonPhrase}";
        return Header(response, "X-Error-Code") switch
        {
            "RevisionNotFound" => $"{Repository} has no branch, tag or commit '{Uri.UnescapeDataString(Revision)}'",
            "GatedRepo" => $"the repository {Repository} is gated. Accept its terms on its page, and {login}",
            "RepoNotFound" => $"there is no repository {Repository}. Check the address. If it is private, {login}",

            // To hide which private repositories exist, the hub answers so for a missing one too.
            _ when response.StatusCode is HttpStatusCode.Unauthorized or HttpStatusCode.Forbidden =>
                $"the repository {Repository} is missing or closed to you ({answer}). Check the address. "
                    + $"If it is private or gated, {login}",
            _ => null,
        };
    }

    private static bool IsCommitHash(string text) => text.Length == 40 && text.All(char.IsAsciiHexDigitLower);

    private static string? Header(HttpResponseMessage response, string name) =>
        response.Headers.TryGetValues(name, out var values) ? values.First() : null;
}
