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
using Ddram.Report.Results;
using Ddram.Shared;
using Ddram.Shared.Storage;
using Microsoft.AspNetCore.Mvc;
using Polly;
using Polly.Retry;

namespace Ddram.Cli.Jobs;

/// <summary>A coordinator over HTTP. Every call may safely be made twice, so each is tried again while the coordinator is away.</summary>
internal sealed class CoordinatorClient : ICoordinator, IDisposable
{
    private const int DownloadTries = 3;

    // A status comes quickly or not at all, as when the coordinator's machine has vanished.
    private static readonly TimeSpan StatusTimeout = TimeSpan.FromSeconds(30);

    private readonly HttpClient _http;
    private readonly ResiliencePipeline _retry;
    private readonly string _server,
        _scratchFolder;

    /// <param name="patience">How long to go on trying.</param>
    /// <param name="scratchFolder">Holds a result's zip while it is unpacked.</param>
    public CoordinatorClient(Uri url, string? token, TimeSpan patience, string scratchFolder)
    {
        (_server, _scratchFolder) = ($"{url.Scheme}://{url.Authority}", scratchFolder);
        _http = HttpClients.For(url, followsRedirects: false);
        _http.BaseAddress = new Uri($"{_server}{url.AbsolutePath.TrimEnd('/')}{Routes.Prefix}/");
        if (token is not null)
        {
            _http.DefaultRequestHeaders.Authorization = new AuthenticationHeaderValue("Bearer", token);
        }

        _retry = new ResiliencePipelineBuilder()
            .AddRetry(
                new RetryStrategyOptions
                {
                    MaxRetryAttempts = (int)patience.TotalSeconds,
                    Delay = TimeSpan.FromSeconds(1),
                    ShouldHandle = attempt =>
                        ValueTask.FromResult(
                            !attempt.Context.CancellationToken.IsCancellationRequested
                                && NetworkFault.IsTransient(attempt.Outcome.Exception)
                        ),
                    OnRetry = attempt =>
                    {
                        if (attempt.AttemptNumber % 30 == 3)
                        {
                            UserMessages.Note(
                                $"Waiting for the coordinator at {_server}: {attempt.Outcome.Exception?.Message}"
                            );
                        }

                        return default;
                    },
                }
            )
            .Build();
    }

    public async Task<string> UploadAsync(Stream content, CancellationToken cancellation)
    {
        var hash = await StoredFiles.HashAsync(content, cancellation);
        return await CallAsync(
            async token =>
            {
                using var found = await _http.SendAsync(
                    new HttpRequestMessage(HttpMethod.Head, $"files/{hash}"),
                    token
                );
                if (found.StatusCode != HttpStatusCode.OK)
                {
                    // The server may refuse before the body is sent. The request is not disposed of, since that would close the caller's stream.
                    content.Position = 0;
                    using var stored = await SendAsync(
                        new(HttpMethod.Put, $"files/{hash}")
                        {
                            Content = new StreamContent(content, 1 << 18),
                            Headers = { ExpectContinue = true },
                        },
                        token
                    );
                }

                return hash;
            },
            cancellation
        );
    }

    public Task<JobStatus> SubmitAsync(JobSubmission submission, CancellationToken cancellation) =>
        CallAsync(
            token =>
                ReadAsync<JobStatus>(
                    new(HttpMethod.Post, "jobs") { Content = JsonContent.Create(submission, options: Json.Compact) },
                    token
                ),
            cancellation
        );

    public Task<JobList> ListAsync(CancellationToken cancellation) =>
        CallAsync(token => ReadAsync<JobList>(new(HttpMethod.Get, "jobs"), token), cancellation);

    public Task<JobStatus> StatusAsync(string id, CancellationToken cancellation) =>
        CallAsync(
            async token =>
            {
                using var timeout = CancellationTokenSource.CreateLinkedTokenSource(token);
                timeout.CancelAfter(StatusTimeout);
                return await ReadAsync<JobStatus>(new(HttpMethod.Get, PathOf(id)), timeout.Token);
            },
            cancellation
        );

    public Task<JobStatus> CancelAsync(string id, CancellationToken cancellation) =>
        CallAsync(token => ReadAsync<JobStatus>(new(HttpMethod.Post, $"{PathOf(id)}/cancel"), token), cancellation);

    public async IAsyncEnumerable<ResultFile> ResultAsync(
        string id,
        [EnumeratorCancellation] CancellationToken cancellation
    )
    {
        await using var scratch = FileCache.CreateScratch(_scratchFolder);
        var tries = 0;
        await CallAsync(
            async token =>
            {
                if (
                    tries > 0
                    && (await ReadAsync<JobStatus>(new(HttpMethod.Get, PathOf(id)), token)).State
                        == Shared.Jobs.JobPhase.Active
                )
                {
                    // The coordinator cut the download because it found a chunk damaged.
                    throw new ChunkLostException();
                }

                scratch.SetLength(0);
                using var response = await SendAsync(new(HttpMethod.Get, $"{PathOf(id)}/result"), token);
                if (++tries > DownloadTries)
                {
                    throw new IOException($"The download was cut off {DownloadTries} times");
                }

                await using var body = await response.Content.ReadAsStreamAsync(token);
                try
                {
                    await body.CopyToAsync(scratch, token);
                }
                catch (Exception error) when (Disk.Refusal(error) is not null)
                {
                    throw Disk.Fault($"The result's zip in '{_scratchFolder}'", error);
                }

                return scratch.Length;
            },
            cancellation
        );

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
        CallAsync(
            async token =>
            {
                using var response = await SendAsync(new(HttpMethod.Delete, PathOf(id)), token);
                return response.StatusCode;
            },
            cancellation
        );

    public Task<ClusterStatus> ClusterAsync(CancellationToken cancellation) =>
        CallAsync(token => ReadAsync<ClusterStatus>(new(HttpMethod.Get, "cluster"), token), cancellation);

    public Task<Freed> CollectGarbageAsync(CancellationToken cancellation) =>
        CallAsync(token => ReadAsync<Freed>(new(HttpMethod.Post, "gc"), token), cancellation);

    public void Dispose() => _http.Dispose();

    private static string PathOf(string id) =>
        Shared.Jobs.Job.IsId(id) ? $"jobs/{id}" : throw new UnknownJobException(id);

    private async Task<T> CallAsync<T>(Func<CancellationToken, Task<T>> call, CancellationToken cancellation)
    {
        try
        {
            return await _retry.ExecuteAsync(async token => await call(token), cancellation);
        }
        catch (Exception error) when (NetworkFault.IsTransient(error) && !cancellation.IsCancellationRequested)
        {
            throw new IOException($"The coordinator at {_server} does not answer: {error.Message}");
        }
        catch (JsonException)
        {
            throw new InputException($"{_server} does not answer as a Ddram coordinator does. Check --to.");
        }
    }

    private async Task<T> ReadAsync<T>(HttpRequestMessage request, CancellationToken cancellation)
    {
        using var response = await SendAsync(request, cancellation);
        return Json.Read<T>(await response.Content.ReadAsByteArrayAsync(cancellation));
    }

    private async Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellation)
    {
        var response = await _http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, cancellation);
        if (response.IsSuccessStatusCode)
        {
            return response;
        }

        using (response)
        {
            var problem =
                response.Content.Headers.ContentType?.MediaType == "application/problem+json"
                    ? await response.Content.ReadFromJsonAsync<ProblemDetails>(cancellation)
                    : null;
            var detail = problem?.Detail ?? $"{_server} answered {(int)response.StatusCode} {response.ReasonPhrase}.";
            throw (int)response.StatusCode switch
            {
                409 => new ChunkLostException(),
                408 or 429 or 502 or 503 or 504 => new HttpRequestException(detail),
                >= 500 => new IOException(detail),
                _ => (Exception)new InputException(detail),
            };
        }
    }
}
