using Ddram.Cli.Terminal;
using Ddram.Jobs;
using Ddram.Shared.Storage;

namespace Ddram.Cli.Files;

/// <summary>
/// Fetches a file once into the cache. A broken transfer goes on where it stopped, and only a whole, checked file gets
/// its name.
/// </summary>
internal sealed class Downloader(string cacheFolder, TimeSpan firstDelay)
{
    private readonly DownloadRetries _retries = new(firstDelay);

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
        GetAsync(download, (pinned, part) => FetchAsync(pinned, part, cancellation), cancellation);

    /// <summary>The same, for a file that is put together from several.</summary>
    /// <param name="make">Is given the download, at one commit if it has any, and the path to write the whole file at.</param>
    public async Task<string> GetAsync(
        Download download,
        Func<Download, string, Task> make,
        CancellationToken cancellation
    )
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
            var pinned = await PinAsync(download, cancellation);
            UserMessages.Note($"Downloading {download.Name} from {download.Url.Host}");
            await make(pinned, part);
            WholeFile.Rename(part, path);
            PartOrigin.Forget(part);
            return path;
        }
        catch (FetchFailedException error)
        {
            throw NotDownloaded(download, path, error);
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
        if (download.Hub is { IsCommit: true } hub && hub.FindCached(download.Url) is { } cached && File.Exists(cached))
        {
            await CopyAsync(cached, part, cancellation);
        }
        else if (!await AskServerAsync(() => TransferWhileGainingAsync(download, part, cancellation), cancellation))
        {
            return false;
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

    private static async Task CopyAsync(string cached, string part, CancellationToken cancellation)
    {
        PartOrigin.Forget(part);
        await using var source = File.OpenRead(cached);
        await using var target = File.Create(part);
        await source.CopyToAsync(target, cancellation);
        target.Flush(flushToDisk: true);
    }

    /// <summary>Tells the faults of a server from those of a file's content.</summary>
    private static async Task<T> AskServerAsync<T>(Func<Task<T>> ask, CancellationToken cancellation)
    {
        try
        {
            return await ask();
        }
        catch (InvalidDataException error)
        {
            throw new FetchFailedException(error.Message);
        }
        catch (Exception error) when (NetworkFault.Is(error) && !cancellation.IsCancellationRequested)
        {
            throw new FetchFailedException(NetworkFault.Describe(error)) { IsUnreachable = true };
        }
    }

    private static InvalidDataException NotDownloaded(Download download, string path, FetchFailedException cause)
    {
        // Leave out the URL's password and query, which may be secret.
        var url = download.Url.GetComponents(UriComponents.SchemeAndServer | UriComponents.Path, UriFormat.UriEscaped);
        var wayOut = download.IsFolder
            ? "Get the folder another way, and name it by its path."
            : $"Get {url} another way, and put it at {path}";
        return new InvalidDataException($"it could not be downloaded: {cause.Message.TrimEnd('.')}. {wayOut}", cause);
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

    /// <summary>
    /// Turns a branch or tag on Hugging Face into its commit, so that a push during the download cannot mix two models.
    /// </summary>
    private async Task<Download> PinAsync(Download download, CancellationToken cancellation)
    {
        if (download.Hub is { Settings.IsOffline: true })
        {
            throw new FetchFailedException("HF_HUB_OFFLINE is set") { IsUnreachable = true };
        }

        if (download.Hub is null or { IsCommit: true })
        {
            return download;
        }

        // Only a file can be asked about. It need not exist.
        var file = download.IsFolder ? download with { Url = new Uri(download.Url, "config.json") } : download;
        using var request = new DownloadRequest(file);
        var commit = await AskServerAsync(() => _retries.RunAsync(request.FindCommitAsync, cancellation), cancellation);
        return commit is null ? download : download.AtCommit(commit);
    }

    /// <summary>Gives up only after a whole round of retries that got no further than the one before.</summary>
    private async Task<bool> TransferWhileGainingAsync(Download download, string part, CancellationToken cancellation)
    {
        var transfer = new Transfer(download, part);
        long furthest = 0;
        while (true)
        {
            try
            {
                return await _retries.RunAsync(transfer.RunAsync, cancellation);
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
}
