using System.Text.RegularExpressions;

namespace Ddram.Cli.Files.Hub;

/// <summary>Turns the address of a page on Hugging Face into that of its files.</summary>
internal sealed partial class HuggingFace(HubSettings settings)
{
    public const string Website = "https://huggingface.co/";

    private static readonly string[] Hosts = ["huggingface.co", "www.huggingface.co", "hf.co"];

    /// <summary>Whether a path could be meant as Python's libraries take it, as in google/ddpm-cifar10-32.</summary>
    public static bool LooksLikeRepository(string text) => RepositoryName().IsMatch(text);

    /// <summary>Null for a URL that is not of a repository, or of a file or folder in one.</summary>
    /// <exception cref="InvalidDataException">The token or the endpoint cannot be used.</exception>
    public Download? Locate(Uri url, string name)
    {
        if (PathOnHub(url) is not { } path || Page().Match(path) is not { Success: true } page)
        {
            return null;
        }

        if (settings.Token?.Any(letter => letter is < '!' or > '~') == true)
        {
            throw new InvalidDataException(
                "The token in HF_TOKEN, or else that of 'hf auth login', holds a character that no token has. Copy it again."
            );
        }

        var revision = page.Groups["revision"].Success ? page.Groups["revision"].Value : "main";
        var inside = page.Groups["inside"].Value;
        var isFolder = page.Groups["view"].Value is "" or "tree" || inside.Length == 0 || inside.EndsWith('/');
        var server = new UriBuilder(Server());
        if (url.UserInfo.Length > 0)
        {
            (server.UserName, server.Password) = (new UriBuilder(url).UserName, new UriBuilder(url).Password);
        }

        var hub = new HubRevision(settings, server.Uri, page.Groups["repository"].Value, revision);
        var file = hub.Files.AbsoluteUri + inside;
        var address = isFolder ? $"{file.TrimEnd('/')}/" : file + url.Query;
        return new Download(new Uri(address), name) { IsFolder = isFolder, Hub = hub };
    }

    private Uri Server()
    {
        var address = $"{(settings.Endpoint ?? Website).TrimEnd('/')}/";
        if (!Uri.TryCreate(address, UriKind.Absolute, out var server) || server.Scheme is not ("http" or "https"))
        {
            throw new InvalidDataException("HF_ENDPOINT must be a URL, as in https://mirror.example.com.");
        }

        return server;
    }

    private string? PathOnHub(Uri url)
    {
        if (Hosts.Contains(url.Host) && url.IsDefaultPort)
        {
            return url.AbsolutePath[1..];
        }

        // A mistake in HF_ENDPOINT is no reason to refuse a download from elsewhere.
        var isOnEndpoint =
            Uri.TryCreate($"{settings.Endpoint?.TrimEnd('/')}/", UriKind.Absolute, out var server)
            && DownloadRequest.IsSameServer(server, url)
            && url.AbsolutePath.StartsWith(server.AbsolutePath, StringComparison.Ordinal);
        return isOnEndpoint ? url.AbsolutePath[Server().AbsolutePath.Length..] : null;
    }

    // OWNER/NAME, then perhaps /tree/REVISION/FOLDER, or /blob/REVISION/FILE, or the same with resolve.
    [GeneratedRegex(
        @"^(?<repository>(datasets/|spaces/)?[\w.-]+/[\w.-]+)"
            + "(/(?<view>tree|blob|resolve)/(?<revision>[^/]+)(/(?<inside>.*))?|/)?$"
    )]
    private static partial Regex Page();

    // One that ends like a file's name is more likely a path with a mistake in it.
    [GeneratedRegex(@"^\w[\w-]*/\w[\w.-]*(?<!\.[A-Za-z]+)$")]
    private static partial Regex RepositoryName();
}
