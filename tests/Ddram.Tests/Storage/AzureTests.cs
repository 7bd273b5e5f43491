using System.Net;
using Azure.Core.Pipeline;
using Azure.Storage.Blobs;
using Azure.Storage.Blobs.Models;
using Azure.Storage.Sas;
using Ddram.Jobs;
using Ddram.Shared.Hosting;
using Ddram.Shared.Storage;
using Ddram.Shared.Storage.Blobs;
using Ddram.Tests.Cli;
using Ddram.Tests.Cluster;

namespace Ddram.Tests.Storage;

/// <summary>What Azure does and a folder does not, played with Azurite.</summary>
public sealed class AzureTests(SharedServers servers) : IAsyncLifetime
{
    private readonly TempFolder _folder = new();
    private readonly Network _network = new();
    private BlobContainerClient _container = null!;
    private BlobStore _store = null!;

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    public async ValueTask InitializeAsync()
    {
        var options = BlobStore.ClientOptions();
        options.Transport = new HttpClientTransport(_network);
        var azurite = await servers.AzuriteAsync();
        _container = new BlobContainerClient(azurite.ConnectionString, $"t{Guid.NewGuid():N}", options);
        _store = new BlobStore(_container, new FileCache(_folder.Root, capacity: 0));
        await _store.CreateAsync("a/old", [1], Cancellation);
    }

    public ValueTask DisposeAsync()
    {
        _network.Dispose();
        _folder.Dispose();
        return default;
    }

    [Fact]
    public void A_request_names_the_program_and_nothing_of_the_users_system() =>
        Assert.Equal($"ddram/{Versions.Product}", _network.LastUserAgent);

    [Theory]
    [InlineData(100)]
    [InlineData(9 << 20)]
    public async Task A_create_whose_answer_is_lost_still_knows_that_it_won(int size)
    {
        _network.AnswersToLose = 1;

        Assert.True(await _store.CreateAsync("a/new", new byte[size], Cancellation));
        Assert.Equal(0, _network.AnswersToLose);
    }

    [Fact]
    public async Task A_replacement_whose_answer_is_lost_still_knows_whether_it_won()
    {
        var entry = await _store.FindAsync("a/old", Cancellation);

        foreach (var wins in new[] { true, false })
        {
            _network.AnswersToLose = 1;
            Assert.Equal(wins, await _store.ReplaceAsync("a/old", [2], entry!.Version, Cancellation));
            Assert.Equal(0, _network.AnswersToLose);
        }
    }

    [Fact]
    public async Task A_throttled_write_is_made_again()
    {
        _network.Refusals.Enqueue((HttpStatusCode.ServiceUnavailable, "ServerBusy"));
        _network.Refusals.Enqueue((HttpStatusCode.InternalServerError, "OperationTimedOut"));

        Assert.True(await _store.CreateAsync("a/new", [7], Cancellation));
        Assert.Empty(_network.Refusals);
        Assert.Equal([7], (await _store.ReadAsync("a/new", Cancellation))!.Value);
    }

    [Fact]
    public async Task The_folders_of_a_hierarchical_namespace_are_not_listed()
    {
        await _container
            .GetBlobClient("a/deep")
            .UploadAsync(
                BinaryData.Empty,
                new BlobUploadOptions { Metadata = new Dictionary<string, string> { ["hdi_isfolder"] = "true" } },
                Cancellation
            );
        await _store.CreateAsync("a/deep/empty", [], Cancellation);

        Assert.Equal(["a/deep/empty", "a/old"], await KeysAsync(_store));
    }

    [Fact]
    public async Task A_signed_url_may_name_the_container()
    {
        var store = Open(
            Signed(
                BlobContainerSasPermissions.Read
                    | BlobContainerSasPermissions.Write
                    | BlobContainerSasPermissions.Delete
                    | BlobContainerSasPermissions.List
            ),
            "other"
        );

        Assert.True(await store.CreateAsync("a/new", [2], Cancellation));
        await store.DeleteAsync("a/old", Cancellation);

        Assert.Equal(["a/new"], await KeysAsync(store));
    }

    [Fact]
    public async Task A_signed_url_of_the_account_takes_the_container_from_the_settings()
    {
        var account = new BlobUriBuilder(Signed(BlobContainerSasPermissions.List)) { BlobContainerName = "" };

        var store = Open(account.ToUri(), _container.Name);

        Assert.Equal(["a/old"], await KeysAsync(store));
    }

    [Fact]
    public void The_url_of_a_blob_is_refused()
    {
        var blob = new BlobUriBuilder(Signed(BlobContainerSasPermissions.List)) { BlobName = "a" };

        Assert.Throws<InputException>(() => Open(blob.ToUri(), _container.Name));
    }

    [Fact]
    public async Task A_signature_that_allows_too_little_is_told_what_it_needs_and_is_not_repeated()
    {
        var error = await Assert.ThrowsAsync<WriteRefusedException>(() =>
            Open(Signed(BlobContainerSasPermissions.Read), _container.Name).CreateAsync("a/new", [2], Cancellation)
        );

        Assert.Contains("read, write, delete and list", error.Message, StringComparison.Ordinal);
        Assert.DoesNotContain("sig=", error.ToString(), StringComparison.Ordinal);
    }

    private static async Task<string[]> KeysAsync(IStore store) =>
        await store.ListAsync("a/", Cancellation).Select(entry => entry.Key).ToArrayAsync(Cancellation);

    private Uri Signed(BlobContainerSasPermissions permissions) =>
        _container.GenerateSasUri(permissions, DateTimeOffset.UtcNow.AddHours(1));

    private IStore Open(Uri signed, string container) =>
        StoreKind
            .Choose(
                "--store",
                signed.AbsoluteUri,
                new HostSettings { Container = container, CacheFolder = _folder.Root }
            )
            .Prepare();

    private sealed class Network() : DelegatingHandler(new SocketsHttpHandler { UseProxy = false })
    {
        /// <summary>How many conditional requests reach the server and are then cut off.</summary>
        public int AnswersToLose { get; set; }

        /// <summary>The answers to the next requests, which never reach the server.</summary>
        public Queue<(HttpStatusCode Status, string Code)> Refusals { get; } = [];

        public string? LastUserAgent { get; private set; }

        protected override async Task<HttpResponseMessage> SendAsync(
            HttpRequestMessage request,
            CancellationToken cancellationToken
        )
        {
            LastUserAgent = request.Headers.UserAgent.ToString();
            if (Refusals.TryDequeue(out var refusal))
            {
                return new HttpResponseMessage(refusal.Status) { Headers = { { "x-ms-error-code", refusal.Code } } };
            }

            var response = await base.SendAsync(request, cancellationToken);
            var isConditional = request.Headers.Contains("If-Match") || request.Headers.Contains("If-None-Match");
            if (AnswersToLose > 0 && isConditional)
            {
                AnswersToLose--;
                response.Dispose();
                throw new HttpRequestException("The connection was reset.");
            }

            return response;
        }
    }
}
