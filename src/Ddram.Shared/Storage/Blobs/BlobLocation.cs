using System.Text.RegularExpressions;
using Azure.Identity;
using Azure.Storage.Blobs;
using Ddram.Jobs;
using Ddram.Shared.Hosting;

namespace Ddram.Shared.Storage.Blobs;

/// <summary>A store in a container of Azure Blob Storage.</summary>
internal sealed partial class BlobLocation(BlobStore store) : StoreLocation
{
    public static StoreKind Kind { get; } =
        new(
            "an Azure Storage connection string or the https:// URL of an account or a container",
            Claims: text => IsUrl(text) || ConnectionString().IsMatch(text),
            Locate
        );

    public override IStore Store => store;

    public override string Name => "The blob store";

    public override async Task<bool> CheckAsync(CancellationToken cancellation)
    {
        // A container that is missing is an empty store, which its first write makes.
        await store.CheckConnectionAsync(cancellation);
        return true;
    }

    private static bool IsUrl(string text) => Addresses.SchemeOf(text) is "https" or "http";

    private static BlobLocation Locate(string text, HostSettings settings)
    {
        try
        {
            var container = IsUrl(text)
                ? ContainerAt(new Uri(text), settings.Container)
                : new BlobContainerClient(text, settings.Container, BlobStore.ClientOptions());
            var cache = new FileCache(settings.CacheFolder, (long)(settings.CacheGigabytes * 1e9));
            return new BlobLocation(new BlobStore(container, cache));
        }
        catch (ArgumentException error)
        {
            throw new FormatException("Azure's client refuses it.", error);
        }
    }

    /// <param name="name">The container, unless the URL names one, as that of a container's signature does.</param>
    private static BlobContainerClient ContainerAt(Uri url, string name)
    {
        var address = new BlobUriBuilder(url);
        if (!string.IsNullOrEmpty(address.BlobName))
        {
            throw new FormatException("The URL names a blob.");
        }

        if (string.IsNullOrEmpty(address.BlobContainerName))
        {
            address.BlobContainerName = name;
        }

        var hasSignature = url.Query.Length > 0;
        if (hasSignature)
        {
            return new BlobContainerClient(address.ToUri(), BlobStore.ClientOptions());
        }

        var identity = new DefaultAzureCredential(new DefaultAzureCredentialOptions().WithUserAgent());
        return new BlobContainerClient(address.ToUri(), identity, BlobStore.ClientOptions());
    }

    // One of Azure's own settings, or any list of settings. A folder may well be called "lr=0.1".
    [GeneratedRegex(
        """
              (Account(Name|Key)|BlobEndpoint|DefaultEndpointsProtocol|SharedAccessSignature|UseDevelopmentStorage)\s*=
            | ^[a-z]+=.*;\s*[a-z]+=
            """,
        RegexOptions.IgnoreCase | RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex ConnectionString();
}
