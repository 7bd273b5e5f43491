using Ddram.Cli.Terminal;
using Ddram.Jobs;
using Ddram.Models.Extractors;
using Ddram.Shared.Storage;
using Polly;
using Polly.Retry;

namespace Ddram.Cli.Files;

/// <param name="Name">The file's name in the cache and in messages.</param>
/// <param name="Sha256">Its hash, where that is known.</param>
internal sealed record Download(Uri Url, string Name, string? Sha256 = null)
{
    /// <summary>Whether the URL is that of a folder on Hugging Face. It then ends in a slash.</summary>
    public bool IsFolder { get; init; }

    public bool IsOnHub { get; init; }

    /// <summary>For the URL's own server, and for no other.</summary>
    public string? Token { get; init; }

    public static Download Of(PublishedFile file) => new(file.Url, file.FileName, file.Sha256);
}

/// <summary>
/// Fetches a file once into the cache. A broken transfer goes on where it stopped, and only a whole, checked file gets
/// its name.
/// </summary>
internal sealed class Downloader(string cacheFolder, TimeSpan firstDelay)
{
    private const int Retries = 4;

    /// <summary>
    /// A file of known hash has a plain name, so that a user can put it there by hand. Any other lies under the hash of
    /// its URL.
    /// </summary>
    public string PathOf(Download download) =>
        download.Sha256 is not null
            ? Path.Combine(cacheFolder, "downloads", download.Name)
            : Path.Combine(cacheFolder, "downloads", Json.Hash(download.Url.AbsoluteUri, 16), SafeName(download.Name));

    /// <summary>Returns the file's path in the cache.</summary>
    /// <exception cref="InvalidDataException">
    /// It cannot be had. The message gives the URL, and where to put the file by hand.
    /// </exception>
    public Task<string> GetAsync(Download download, CancellationToken cancellation) =>
        GetAsync(download, part => FetchAsync(download, part, cancellation), cancellation);

    /// <summary>The same, for a file that is put together from several.</summary>
    /// <param name="make">Writes the whole file at the path that it is given.</param>
    public async Task<string> GetAsync(Download download, Func<string, Task> make, CancellationToken cancellation)
    {
        var path = PathOf(download);
        if (File.Exists(path))
        {
            await CheckCachedAsync(path, download, cancellation);
            return path;
        }

        UserCache.Prepare(Path.GetDirectoryName(path) ?? cacheFolder);
        using var held = await FileLock.TakeAsync($"{path}.lock", cancellation, () =>
            UserMessages.Note($"Waiting for another ddram, which is downloading {download.Name}.")
        );
        if (File.Exists(path))
        {
            // The lock's last holder has fetched it.
            return path;
        }

        try
        {
            var part = $"{path}.part";
            UserMessages.Note($"Downloading {download.Name} from {download.Url.Host}");
            await make(part);
            WholeFile.Rename(part, path);
            File.Delete(Transfer.TagFile(part));
            return path;
        }
        catch (FetchFailedException error)
        {
            throw NotDownloaded(download, path, error.Message);
        }
        catch (Exception error) when (Disk.Refusal(error) is not null)
        {
            throw Disk.Fault($"The download '{path}'", error);
        }
    }

    /// <summary>
    /// For use in the <c>make</c> of <c>GetAsync</c>. It goes on from what <paramref name="part"/> holds.
    /// </summary>
    public async Task FetchAsync(Download download, string part, CancellationToken cancellation)
    {
        if (!await TryFetchAsync(download, part, cancellation))
        {
            throw new FetchFailedException("the server answered 404 Not Found");
        }
    }

    /// <summary>The same, but false if the server has no such file.</summary>
    public async Task<bool> TryFetchAsync(Download download, string part, CancellationToken cancellation)
    {
        try
        {
            if (!await TransferWhileGainingAsync(new Transfer(download, part), part, cancellation))
            {
                return false;
            }
        }
        catch (Exception error) when (IsServersFault(error) && !cancellation.IsCancellationRequested)
        {
            var isTimeout = error is OperationCanceledException;
            throw new FetchFailedException(isTimeout ? "the server did not answer in time" : error.Message);
        }

        if (!await HasHashAsync(part, download, cancellation))
        {
            File.Delete(part);
            throw new FetchFailedException($"what arrived does not have the SHA-256 {download.Sha256}");
        }

        return true;
    }

    private static string SafeName(string name)
    {
        var characters = name.Take(100).Select(c => char.IsAsciiLetterOrDigit(c) || c is '-' or '.' ? c : '_');
        var safe = string.Concat(characters).Trim('.');
        return safe.Length > 0 ? safe : "file";
    }

    private static bool IsServersFault(Exception error) =>
        NetworkFault.IsTransient(error) || error is InvalidDataException;

    private static InvalidDataException NotDownloaded(Download download, string path, string cause)
    {
        // Leave out the URL's password and query, which may be secret.
        var url = download.Url.GetComponents(UriComponents.SchemeAndServer | UriComponents.Path, UriFormat.UriEscaped);
        var wayOut = download.IsFolder
            ? "Get the folder another way, and name it by its path."
            : $"Get {url} another way, and put it at {path}";
        return new InvalidDataException($"it could not be downloaded: {cause.TrimEnd('.')}. {wayOut}");
    }

    private static async Task CheckCachedAsync(string path, Download download, CancellationToken cancellation)
    {
        if (download.Sha256 is null)
        {
            // Nothing shows whether this copy is good or current, so its user must be able to find it.
            UserMessages.Note($"{download.Name}: using {path}. Delete that to download it again.");
        }

        if (!await HasHashAsync(path, download, cancellation))
        {
            throw new InvalidDataException(
                $"{path} is not the published file: its SHA-256 is not {download.Sha256}. "
                    + "Delete it, and it is downloaded again."
            );
        }
    }

    private static async Task<bool> HasHashAsync(string path, Download download, CancellationToken cancellation)
    {
        if (download.Sha256 is null)
        {
            return true;
        }

        await using var file = File.OpenRead(path);
        var hash = await StoredFiles.HashAsync(file, cancellation);
        return hash == download.Sha256;
    }

    private static long LengthOf(string part) => File.Exists(part) ? new FileInfo(part).Length : 0;

    /// <summary>Gives up only after a whole round of retries that got no further than the one before.</summary>
    private async Task<bool> TransferWhileGainingAsync(Transfer transfer, string part, CancellationToken cancellation)
    {
        var options = new RetryStrategyOptions
        {
            MaxRetryAttempts = Retries,
            Delay = firstDelay,
            BackoffType = DelayBackoffType.Exponential,
            ShouldHandle = NetworkFault.ShouldRetry,
        };
        var retry = new ResiliencePipelineBuilder().AddRetry(options).Build();
        long furthest = 0;
        while (true)
        {
            try
            {
                return await retry.ExecuteAsync(async token => await transfer.RunAsync(token), cancellation);
            }
            catch (Exception error) when (NetworkFault.IsTransient(error) && !cancellation.IsCancellationRequested)
            {
                if (LengthOf(part) <= furthest)
                {
                    throw;
                }

                furthest = LengthOf(part);
                UserMessages.Note($"  The connection keeps breaking. Going on from {Amounts.Bytes(furthest)}.");
            }
        }
    }

    /// <summary>The fault is the server's or the network's, and says nothing of the file's content.</summary>
    private sealed class FetchFailedException(string cause) : Exception(cause);
}
