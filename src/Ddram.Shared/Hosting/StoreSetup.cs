using Azure.Identity;
using Azure.Storage.Blobs;
using Ddram.Jobs;
using Ddram.Shared.Records;
using Ddram.Shared.Storage;
using Microsoft.Extensions.DependencyInjection;

namespace Ddram.Shared.Hosting;

internal static class StoreSetup
{
    public static IServiceCollection AddStore(this IServiceCollection services, IStore store) =>
        services
            .AddSingleton<IStore>(new MeteredStore(store))
            .AddSingleton<StoredFiles>()
            .AddSingleton<ChunkStore>()
            .AddSingleton<JobRecords>()
            .AddSingleton<OutcomeRecords>()
            .AddSingleton<Reservations>()
            .AddSingleton<Influences>()
            .AddSingleton<SavedStatistics>()
            .AddSingleton<BorrowedFiles>()
            .AddSingleton<InputFiles>()
            .AddSingleton(TimeProvider.System);

    /// <param name="location">
    /// An Azure Storage connection string, the URL of an account or a container, or a folder. It may be secret, so no
    /// message repeats any but a folder.
    /// </param>
    /// <exception cref="InputException">It is none of these.</exception>
    public static IStore Open(string location, HostSettings settings)
    {
        location = location.Trim();
        if (IsFolder(location))
        {
            return OpenFolder(location);
        }

        try
        {
            var container = IsUrl(location)
                ? ContainerAt(new Uri(location), settings.Container)
                : new BlobContainerClient(location, settings.Container, BlobStore.ClientOptions());
            return new BlobStore(container, new FileCache(settings.CacheFolder, (long)(settings.CacheGigabytes * 1e9)));
        }
        catch (Exception error) when (error is FormatException or ArgumentException)
        {
            throw new InputException(
                "ConnectionStrings__Store is not a valid Azure Storage connection string "
                    + "or https:// URL of an account or a container."
            );
        }
    }

    public static bool IsFolder(string location) => !IsUrl(location) && !location.Split(';').Any(IsSetting);

    public static FolderStore OpenFolder(string path)
    {
        try
        {
            return new FolderStore(path).Prepare();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw Disk.Unusable($"The store '{path}'", error, path);
        }
    }

    /// <summary>As in the AccountName=… of a connection string.</summary>
    private static bool IsSetting(string part) =>
        part.Split('=') is [var key, _, ..] && key.Trim().All(char.IsAsciiLetter);

    // A connection string may hold a URL too, after an equals sign.
    private static bool IsUrl(string location) =>
        location.Contains("://", StringComparison.Ordinal)
        && !location.Split("://")[0].Contains('=', StringComparison.Ordinal);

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
}
