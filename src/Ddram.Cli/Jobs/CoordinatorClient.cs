using System.Diagnostics;
using System.IO.Compression;
using System.Net;
using System.Net.Http.Headers;
using System.Net.Http.Json;
using System.Runtime.CompilerServices;
using System.Text.Json;
using Ddram.Cli.Files;
using Ddram.Cli.Terminal;
using Ddram.Coordinator;
using Ddram.Coordinator.Api;
using Ddram.Coordinator.Results;
using Ddram.Coordinator.Status;
using Ddram.Coordinator.Submission;
using Ddram.Coordinator.Upkeep;
using Ddram.Jobs;
using Ddram.Jobs.Resolved;
using Ddram.Report;
using Ddram.Shared.Records;
using Ddram.Shared.Storage;
using Microsoft.AspNetCore.Mvc;

namespace Ddram.Cli.Jobs;

/// <summary>
/// A coordinator over HTTP. Every call may safely be made twice, so each is tried again while the coordinator is away.
/// </summary>
internal sealed class CoordinatorClient : ICoordinator, IDisposable
{
    private const int DownloadTries = 3;

    // A status comes quickly or not at all, as when the coordinator's machine has vanished.
    private static readonly TimeSpan StatusTimeout = TimeSpan.FromSeconds(30);

    private static readonly TimeSpan BetweenTries = TimeSpan.FromSeconds(1);

    // A short outage passes in silence.
    private static readonly TimeSpan BeforeFirstNote = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan BetweenNotes = TimeSpan.FromSeconds(30);

    private readonly HttpClient _http;
    private readonly TimeSpan _patience;
    private readonly string _server;
    private readonly string _scratchFolder;

    /// <param name="patience">How long to go on trying, from a call's first failure.</param>
    /// <param name="scratchFolder">Holds a result's zip while it is unpacked.</param>
    public CoordinatorClient(Uri url, string? token, TimeSpan patience, string scratchFolder)
    {
        _server = $"{url.Scheme}://{url.Authority}";
        _scratchFolder = scratchFolder;
        _patience = patience;
        _http = HttpClients.For(url);
        _http.BaseAddress = new Uri($"{_server}{url.AbsolutePath.TrimEnd('/')}{Routes.Prefix}/");
        if (token is not null)
        {
            _http.DefaultRequestHeaders.Authorization = new AuthenticationHeaderValue("Bearer", token);
        }
    }

    public async Task<string> UploadAsync(Stream content, CancellationToken cancellation)
    {
        var hash = await StoredFiles.HashAsync(content, cancellation);
        await CallAsync(token => PutIfMissingAsync(hash, content, token), cancellation);
        return hash;
    }

    public Task<bool> HasFileAsync(string sha256, CancellationToken cancellation) =>
        CallAsync(token => IsStoredAsync(sha256, token), cancellation);

    public Task<JobStatus> SubmitAsync(JobSubmission submission, CancellationToken cancellation)
    {
        return CallAsync(token => ReadAsync<JobStatus>(Request(), token), cancellation);

        HttpRequestMessage Request() =>
            new(HttpMethod.Post, "jobs") { Content = JsonContent.Create(submission, options: Json.Compact) };
    }

    public Task<JobList> ListAsync(CancellationToken cancellation) =>
        CallAsync(token => ReadAsync<JobList>(new(HttpMethod.Get, "jobs"), token), cancellation);

    public Task<JobStatus> StatusAsync(string id, CancellationToken cancellation) =>
        CallAsync(token => ReadStatusAsync(id, token), cancellation);

    public Task<JobStatus> CancelAsync(string id, CancellationToken cancellation) =>
        CallAsync(token => ReadAsync<JobStatus>(new(HttpMethod.Post, $"{PathOf(id)}/cancel"), token), cancellation);

    public async IAsyncEnumerable<ResultFile> ResultAsync(
        string id,
        [EnumeratorCancellation] CancellationToken cancellation
    )
    {
        await using var scratch = FileCache.CreateScratch(_scratchFolder);
        await DownloadAsync(id, scratch, cancellation);
        using var zip = new ZipArchive(scratch, ZipArchiveMode.Read);
        foreach (var entry in zip.Entries)
        {
            yield return new ResultFile(entry.FullName, async target =>
            {
                await using var source = entry.Open();
                await source.CopyToAsync(target, cancellation);
            });
        }
    }

    public Task DeleteAsync(string id, CancellationToken cancellation) =>
        CallAsync(token => SendAndCloseAsync(new(HttpMethod.Delete, PathOf(id)), token), cancellation);

    public Task<ClusterStatus> ClusterAsync(CancellationToken cancellation) =>
        CallAsync(token => ReadAsync<ClusterStatus>(new(HttpMethod.Get, "cluster"), token), cancellation);

    public Task<Freed> CollectGarbageAsync(CancellationToken cancellation) =>
        CallAsync(token => ReadAsync<Freed>(new(HttpMethod.Post, "gc"), token), cancellation);

    public void Dispose() => _http.Dispose();

    private static string PathOf(string id) => Job.IsId(id) ? $"jobs/{id}" : throw new UnknownJobException(id);

    private async Task<bool> IsStoredAsync(string hash, CancellationToken cancellation)
    {
        using var found = await _http.SendAsync(new(HttpMethod.Head, $"files/{hash}"), cancellation);
        return found.StatusCode == HttpStatusCode.OK;
    }

    private async Task<HttpStatusCode> PutIfMissingAsync(string hash, Stream content, CancellationToken cancellation)
    {
        if (await IsStoredAsync(hash, cancellation))
        {
            return HttpStatusCode.OK;
        }

        // ExpectContinue lets the server refuse before the body is sent.
        // The request is not disposed of, since that would close the caller's stream.
        content.Position = 0;
        var request = new HttpRequestMessage(HttpMethod.Put, $"files/{hash}")
        {
            Content = new StreamContent(content, 1 << 18),
            Headers = { ExpectContinue = true },
        };
        return await SendAndCloseAsync(request, cancellation);
    }

    private async Task<JobStatus> ReadStatusAsync(string id, CancellationToken cancellation)
    {
        using var timeout = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        timeout.CancelAfter(StatusTimeout);
        return await ReadAsync<JobStatus>(new(HttpMethod.Get, PathOf(id)), timeout.Token);
    }

    private async Task DownloadAsync(string id, FileStream zip, CancellationToken cancellation)
    {
        var downloadsBegun = 0;
        await CallAsync(TryAsync, cancellation);

        async Task<long> TryAsync(CancellationToken token)
        {
            if (downloadsBegun > 0)
            {
                // The coordinator cuts a download when it finds a chunk damaged, and makes the job active again.
                var status = await ReadStatusAsync(id, token);
                if (status.State == JobPhase.Active)
                {
                    throw new ChunkLostException();
                }
            }

            zip.SetLength(0);
            using var response = await SendAsync(new(HttpMethod.Get, $"{PathOf(id)}/result"), token);
            downloadsBegun++;
            if (downloadsBegun > DownloadTries)
            {
                throw new IOException($"The download was cut off {DownloadTries} times");
            }

            await using var body = await response.Content.ReadAsStreamAsync(token);
            try
            {
                await body.CopyToAsync(zip, token);
            }
            catch (Exception error) when (Disk.Refusal(error) is not null)
            {
                throw Disk.Fault($"The result's zip in '{_scratchFolder}'", error);
            }

            return zip.Length;
        }
    }

    /// <summary>Retries a call, and words its last failure for the user.</summary>
    private async Task<T> CallAsync<T>(Func<CancellationToken, Task<T>> call, CancellationToken cancellation)
    {
        try
        {
            return await RetryAsync(call, cancellation);
        }
        catch (Exception error) when (NetworkFault.Is(error) && !cancellation.IsCancellationRequested)
        {
            var advice = NetworkFault.IsTransient(error) ? "Start 'ddram serve', or check --to" : "Check --to";
            throw new IOException(
                $"The coordinator at {_server} does not answer: {NetworkFault.Describe(error)}. {advice}"
            );
        }
        catch (JsonException)
        {
            throw new InputException($"{_server} does not answer as a Ddram coordinator does. Check --to.");
        }
    }

    /// <summary>Goes by the clock, since a try may fail at once or only after a long silence.</summary>
    private async Task<T> RetryAsync<T>(Func<CancellationToken, Task<T>> call, CancellationToken cancellation)
    {
        var outage = new Stopwatch();
        var nextNote = BeforeFirstNote;
        while (true)
        {
            try
            {
                return await call(cancellation);
            }
            catch (Exception error) when (NetworkFault.IsTransient(error) && outage.Elapsed < _patience)
            {
                cancellation.ThrowIfCancellationRequested();
                outage.Start();
                if (outage.Elapsed >= nextNote)
                {
                    nextNote = outage.Elapsed + BetweenNotes;
                    UserMessages.Note($"Waiting for the coordinator at {_server}: {NetworkFault.Describe(error)}.");
                }
            }

            await Task.Delay(BetweenTries, cancellation);
        }
    }

    private async Task<T> ReadAsync<T>(HttpRequestMessage request, CancellationToken cancellation)
    {
        using var response = await SendAsync(request, cancellation);
        var body = await response.Content.ReadAsByteArrayAsync(cancellation);
        return Json.Read<T>(body);
    }

    private async Task<HttpStatusCode> SendAndCloseAsync(HttpRequestMessage request, CancellationToken cancellation)
    {
        using var response = await SendAsync(request, cancellation);
        return response.StatusCode;
    }

    /// <summary>Turns a refusal into the exception that a coordinator in this process would have thrown.</summary>
    private async Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellation)
    {
        var response = await _http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, cancellation);
        if (response.IsSuccessStatusCode)
        {
            return response;
        }

        using (response)
        {
            var detail = $"{_server} answered {(int)response.StatusCode} {response.ReasonPhrase}.";
            InputException? mistake = null;
            if (response.Content.Headers.ContentType?.MediaType == "application/problem+json")
            {
                var problem = await response.Content.ReadFromJsonAsync<ProblemDetails>(cancellation);
                detail = problem?.Detail ?? detail;
                mistake = problem is null ? null : MistakeFields.Read(problem);
            }

            throw (int)response.StatusCode switch
            {
                409 => new ChunkLostException(),
                408 or 429 or 502 or 503 or 504 => new HttpRequestException(detail),
                >= 500 => new IOException(detail),
                _ => mistake ?? new InputException(detail),
            };
        }
    }
}
