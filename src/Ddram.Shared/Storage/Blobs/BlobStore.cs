using System.Runtime.CompilerServices;
using Azure;
using Azure.Identity;
using Azure.Storage;
using Azure.Storage.Blobs;
using Azure.Storage.Blobs.Models;
using Ddram.Jobs;
using Ddram.Shared.Hosting;
using Polly;
using Polly.Retry;

namespace Ddram.Shared.Storage.Blobs;

/// <summary>The store as one container of Azure Blob Storage, which it makes on its first write.</summary>
internal sealed class BlobStore(BlobContainerClient container, FileCache cache) : IStore
{
    // A blob's metadata holds a random id under this name, by which its writer can recognise it.
    private const string WriteId = "ddram_write";

    // Azure marks a folder with this name in the metadata.
    private const string FolderMark = "hdi_isfolder";

    // Blocks small enough to cross a slow link within the network timeout. A blob may have 50,000 of them: 400 GB.
    private static readonly StorageTransferOptions Transfer = new()
    {
        InitialTransferSize = 8 << 20,
        MaximumTransferSize = 8 << 20,
        MaximumConcurrency = 4,
    };

    // About two minutes in all. After a longer outage, the coordinator sends the work again.
    private static readonly ResiliencePipeline Retry = new ResiliencePipelineBuilder()
        .AddRetry(
            new RetryStrategyOptions
            {
                MaxRetryAttempts = 24,
                BackoffType = DelayBackoffType.Exponential,
                UseJitter = true,
                Delay = TimeSpan.FromMilliseconds(250),
                MaxDelay = TimeSpan.FromSeconds(6),
                ShouldHandle = attempt =>
                    ValueTask.FromResult(
                        !attempt.Context.CancellationToken.IsCancellationRequested
                            && IsTransient(attempt.Outcome.Exception)
                    ),
                OnRetry = _ =>
                {
                    MeteredStore.Retries.Add(1);
                    return default;
                },
            }
        )
        .Build();

    /// <summary>The SDK's own retries are off, since two layers would multiply each other's attempts.</summary>
    public static BlobClientOptions ClientOptions() =>
        new BlobClientOptions
        {
            Retry = { MaxRetries = 0, NetworkTimeout = TimeSpan.FromSeconds(60) },
            Diagnostics = { IsDistributedTracingEnabled = false },
        }.WithUserAgent();

    public bool VersionsFollowContent => false;

    public Task<StoreEntry?> FindAsync(string key, CancellationToken cancellation) =>
        CallAsync<StoreEntry?>(
            async token =>
            {
                BlobProperties found = await Blob(key).GetPropertiesAsync(cancellationToken: token);
                return new StoreEntry(key, found.ContentLength, Version(found.ETag), found.LastModified);
            },
            whenRefused: null,
            cancellation
        );

    public async IAsyncEnumerable<StoreEntry> ListAsync(
        string folder,
        [EnumeratorCancellation] CancellationToken cancellation
    )
    {
        var options = new GetBlobsOptions { Prefix = Keys.Checked(folder), Traits = BlobTraits.Metadata };

        // A page may be short, or even empty, and still have a successor.
        string? next = null;
        do
        {
            var page = await CallAsync(
                async token => await container.GetBlobsAsync(options, token).AsPages(next).FirstOrDefaultAsync(token),
                whenRefused: null,
                cancellation
            );

            foreach (var blob in page?.Values.Where(IsObject) ?? [])
            {
                yield return new StoreEntry(
                    blob.Name,
                    blob.Properties.ContentLength ?? 0,
                    Version(blob.Properties.ETag ?? default),
                    blob.Properties.LastModified ?? default
                );
            }

            next = page?.ContinuationToken;
        } while (!string.IsNullOrEmpty(next));
    }

    public Task<Versioned<byte[]>?> ReadAsync(string key, CancellationToken cancellation) =>
        CallAsync<Versioned<byte[]>?>(
            async token =>
            {
                BlobDownloadResult found = await Blob(key).DownloadContentAsync(token);
                return new Versioned<byte[]>(found.Content.ToArray(), Version(found.Details.ETag));
            },
            whenRefused: null,
            cancellation
        );

    public Task<byte[]?> ReadStartAsync(string key, int length, CancellationToken cancellation) =>
        CallAsync<byte[]?>(token => DownloadStartAsync(key, length, token), whenRefused: null, cancellation);

    public Task<Stream?> OpenAsync(string key, bool fresh, CancellationToken cancellation) =>
        cache.OpenAsync(key, fresh, path =>
            CallAsync(token => DownloadAsync(key, path, token), whenRefused: false, cancellation)
        );

    public Task<bool> CreateAsync(string key, Stream content, CancellationToken cancellation) =>
        WriteAsync(Blob(key), content, new BlobRequestConditions { IfNoneMatch = ETag.All }, cancellation);

    public Task<bool> ReplaceAsync(string key, byte[] content, string version, CancellationToken cancellation) =>
        WriteAsync(
            Blob(key),
            new MemoryStream(content),
            new BlobRequestConditions { IfMatch = new ETag($"\"{version}\"") },
            cancellation
        );

    // Setting a blob's metadata, even to none, gives it a new time and ETag.
    public Task TouchAsync(string key, CancellationToken cancellation) =>
        CallAsync(
            async token =>
                (await Blob(key).SetMetadataAsync(new Dictionary<string, string>(), cancellationToken: token)).HasValue,
            whenRefused: false,
            cancellation
        );

    public Task<bool> DeleteVersionAsync(string key, string version, CancellationToken cancellation)
    {
        var unchanged = new BlobRequestConditions { IfMatch = new ETag($"\"{version}\"") };
        return CallAsync(
            async token => (await Blob(key).DeleteIfExistsAsync(conditions: unchanged, cancellationToken: token)).Value,
            whenRefused: false,
            cancellation
        );
    }

    public Task DeleteAsync(string key, CancellationToken cancellation) =>
        CallAsync(
            async token => (await Blob(key).DeleteIfExistsAsync(cancellationToken: token)).Value,
            whenRefused: false,
            cancellation
        );

    /// <summary>Asks once, for a person who waits to hear why the store cannot be used.</summary>
    public Task CheckConnectionAsync(CancellationToken cancellation) =>
        CallAsync(
            async token => (await Blob(Keys.State("probe")).ExistsAsync(token)).Value,
            whenRefused: false,
            cancellation,
            ResiliencePipeline.Empty
        );

    // An account with a hierarchical namespace lists its folders as blobs, and refuses to delete one that is not empty.
    private static bool IsObject(BlobItem blob) =>
        Keys.IsKey(blob.Name) && blob.Metadata?.ContainsKey(FolderMark) != true;

    // Listings give an ETag without its quotes, and headers with them.
    private static string Version(ETag tag) => tag.ToString().Trim('"');

    private static bool IsTransient(Exception? error) =>
        error switch
        {
            // Two writers of one large blob drop each other's blocks. On the next try the loser finds the blob there.
            // They never mix their blocks, since the SDK names them at random from version 12.30 on.
            RequestFailedException failed => failed.Status is 0 or 408 or 429 or >= 500
                || failed.ErrorCode == BlobErrorCode.InvalidBlockList
                || failed.ErrorCode == BlobErrorCode.ContainerBeingDeleted,
            AggregateException many => many.InnerExceptions.All(IsTransient),
            _ => error is IOException or HttpRequestException or OperationCanceledException,
        };

    private static string Advice(RequestFailedException refusal) =>
        refusal.Status == 403
            ? " Check the key, and the account's firewall. An identity needs the role Storage Blob Data Contributor."
                + " A signature must be current and allow read, write, delete and list, "
                + "and one for a container needs that container to exist."
            : "";

    /// <param name="whenRefused">The answer where the blob is absent, or a write's condition does not hold.</param>
    private static async Task<T> CallAsync<T>(
        Func<CancellationToken, Task<T>> call,
        T whenRefused,
        CancellationToken cancellation,
        ResiliencePipeline? retry = null
    )
    {
        try
        {
            return await (retry ?? Retry).ExecuteAsync(async token => await call(token), cancellation);
        }
        catch (RequestFailedException error)
            when (error.ErrorCode is "BlobNotFound" or "ContainerNotFound" or "BlobAlreadyExists" or "ConditionNotMet")
        {
            return whenRefused;
        }
        catch (Exception error)
            when (error is RequestFailedException or AuthenticationFailedException || IsTransient(error))
        {
            // The SDK's full text repeats the request, which may hold a signature.
            cancellation.ThrowIfCancellationRequested();
            throw new IOException(
                error is RequestFailedException { Status: > 0 } refusal
                    ? $"The blob store answered {refusal.Status} {refusal.ErrorCode}.{Advice(refusal)}"
                    : $"The blob store cannot be reached: {ErrorText.WithCauses(error)}"
            );
        }
    }

    private async Task<bool> WriteAsync(
        BlobClient blob,
        Stream content,
        BlobRequestConditions conditions,
        CancellationToken cancellation
    )
    {
        var id = $"{Guid.NewGuid():N}";
        var options = new BlobUploadOptions
        {
            Conditions = conditions,
            TransferOptions = Transfer,
            Metadata = new Dictionary<string, string> { [WriteId] = id },
        };
        Task UploadAsync(CancellationToken token)
        {
            content.Position = 0;
            return blob.UploadAsync(content, options, token);
        }

        async Task<bool> UploadToContainerAsync(CancellationToken token)
        {
            try
            {
                await UploadAsync(token);
            }
            catch (RequestFailedException error)
                when (error.ErrorCode == BlobErrorCode.ContainerNotFound && conditions.IfMatch is null)
            {
                await container.CreateIfNotExistsAsync(cancellationToken: token);
                await UploadAsync(token);
            }

            return true;
        }

        try
        {
            if (await CallAsync(UploadToContainerAsync, whenRefused: false, cancellation))
            {
                return true;
            }
        }
        catch (IOException error)
        {
            throw new WriteRefusedException(error, content.Length);
        }

        // If a try succeeded and its answer was lost, our own blob is what refused the next try.
        return await CallAsync(token => HasWriteIdAsync(blob, id, token), whenRefused: false, cancellation);
    }

    private static async Task<bool> HasWriteIdAsync(BlobClient blob, string id, CancellationToken cancellation)
    {
        BlobProperties properties = await blob.GetPropertiesAsync(cancellationToken: cancellation);
        return properties.Metadata.TryGetValue(WriteId, out var found) && found == id;
    }

    private async Task<byte[]?> DownloadStartAsync(string key, int length, CancellationToken cancellation)
    {
        try
        {
            var options = new BlobDownloadOptions { Range = new HttpRange(offset: 0, length) };
            BlobDownloadResult found = await Blob(key).DownloadContentAsync(options, cancellation);
            return found.Content.ToArray();
        }
        catch (RequestFailedException error) when (error.ErrorCode == BlobErrorCode.InvalidRange)
        {
            // An empty blob has no byte 0.
            return [];
        }
    }

    private async Task<bool> DownloadAsync(string key, string path, CancellationToken cancellation)
    {
        var options = new BlobDownloadToOptions { TransferOptions = Transfer };
        try
        {
            using var response = await Blob(key).DownloadToAsync(path, options, cancellation);
        }
        catch (RequestFailedException error) when (error.ErrorCode == BlobErrorCode.ConditionNotMet)
        {
            // The blob was touched between two of its blocks. It is still there, so the download is tried again.
            throw new IOException("The blob changed during its download.", error);
        }

        MeteredStore.Bytes.Add("read", new FileInfo(path).Length);
        return true;
    }

    private BlobClient Blob(string key) => container.GetBlobClient(Keys.Checked(key));
}
