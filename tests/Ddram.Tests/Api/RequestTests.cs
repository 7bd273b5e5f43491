using System.Net;
using System.Net.Http.Json;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Text;
using Ddram.Jobs;
using Ddram.Models.Onnx;
using Ddram.Tests.Models;
using Microsoft.OpenApi;
using static Ddram.Tests.Api.ServeFixture;

namespace Ddram.Tests.Api;

public sealed class RequestTests(ServeFixture server) : IClassFixture<ServeFixture>
{
    [Fact]
    public async Task The_OpenAPI_document_is_valid_and_has_every_operation()
    {
        using var response = await server.SendAsync(HttpMethod.Get, "openapi.json");
        var json = await response.Content.ReadAsStringAsync(TestContext.Current.CancellationToken);

        var (document, diagnostic) = OpenApiDocument.Parse(json, "json");

        Assert.Empty(diagnostic!.Errors);
        Assert.Contains("mean", document!.Components!.Schemas!["MetricResult"].Properties!["kid"].Properties!.Keys);
        Assert.Superset(
            new HashSet<string>
            {
                "HEAD files/{sha256}",
                "PUT files/{sha256}",
                "POST files",
                "GET jobs",
                "POST jobs",
                "GET jobs/{id}",
                "DELETE jobs/{id}",
                "POST jobs/{id}/cancel",
                "GET jobs/{id}/result",
                "POST jobs/{id}/link",
                "GET jobs/{id}/runs/{run}/grid",
                "POST gc",
                "GET cluster",
            },
            document
                .Paths.SelectMany(path =>
                    path.Value.Operations!.Keys.Select(method => $"{method} {path.Key["/api/v1/".Length..]}")
                )
                .ToHashSet()
        );
    }

    [Theory]
    [InlineData("GET", "nothing", null, 404)]
    [InlineData("GET", "jobs/0123456789abcdef", null, 404)]
    [InlineData("GET", "jobs/0123456789abcdef/result", null, 404)]
    [InlineData("POST", "jobs/0123456789abcdef/link", null, 404)]
    [InlineData("GET", "jobs/0123456789abcdef/runs/0/grid", null, 404)]
    [InlineData("POST", "jobs/0123456789abcdef/cancel", null, 404)]
    [InlineData("DELETE", "jobs/..%2Ffiles", null, 404)]
    [InlineData("PUT", "files/..%2Fname", "x", 400)]
    [InlineData("GET", "gc", null, 405)]
    [InlineData("POST", "jobs", "{", 400)]
    [InlineData("POST", "jobs", "{}", 400)]
    [InlineData("POST", "jobs", """{"text": null}""", 400)]
    [InlineData("POST", "jobs", """{"text": "{model: m, seeds: 0}", "files": {"m": null}}""", 400)]
    [InlineData("POST", "jobs", """{"text": "{model: m, seeds: 0}", "files": {"m": "../states/x"}}""", 400)]
    public async Task A_bad_request_gets_problem_details(string method, string path, string? body, int status)
    {
        var content = body is null ? null : new StringContent(body, Encoding.UTF8, "application/json");

        var problem = await ProblemAsync(server.SendAsync(new(method), path, content), (HttpStatusCode)status);

        Assert.NotEmpty(problem);
    }

    [Fact]
    public async Task An_upload_is_stored_only_under_its_own_hash_and_may_be_larger_than_a_job()
    {
        var content = new byte[(8 * Limits.JobFileBytes) + 1];
        var other = new string('a', 64);

        var underWrongHash = server.SendAsync(HttpMethod.Put, $"files/{other}", new ByteArrayContent([1]));
        var refusal = await ProblemAsync(underWrongHash, HttpStatusCode.BadRequest);
        var hash = await UploadAsync(content);

        using var wrong = await server.SendAsync(HttpMethod.Head, $"files/{other}");
        using var right = await server.SendAsync(HttpMethod.Head, $"files/{hash}");
        Assert.Contains("SHA-256", refusal);
        Assert.Equal(HttpStatusCode.NotFound, wrong.StatusCode);
        Assert.Equal(HttpStatusCode.OK, right.StatusCode);
    }

    [Theory]
    [InlineData("POST", "jobs", 8L * Limits.JobFileBytes)]
    [InlineData("PUT", "files/aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa", Limits.UploadBytes)]
    public async Task A_body_past_its_limit_is_refused_before_it_is_sent(string method, string path, long limit)
    {
        var content = new ByteArrayContent([])
        {
            Headers = { ContentLength = limit + 1, ContentType = new("application/json") },
        };
        using var http = new HttpClient(
            new SocketsHttpHandler { UseProxy = false, Expect100ContinueTimeout = TimeSpan.FromMinutes(1) }
        );
        using var request = new HttpRequestMessage(new HttpMethod(method), $"{server.Url}/api/v1/{path}")
        {
            Content = content,
            Headers = { ExpectContinue = true },
        };

        var sending = http.SendAsync(request, TestContext.Current.CancellationToken);
        var refusal = await ProblemAsync(sending, HttpStatusCode.RequestEntityTooLarge);

        Assert.Contains($"{limit}", refusal);
    }

    [Fact]
    public async Task The_limits_of_a_job_hold_for_a_client_that_checks_nothing()
    {
        var values = string.Join(", ", Enumerable.Range(1, 40));
        var sweep = $"{{steps: [{values}], rho: [{values}]}}";

        var tooManySeeds = await RefusalAsync($"{{model: builtin:fashion, seeds: 0-{Limits.Seeds}}}");
        var tooManyRuns = await RefusalAsync($"{{model: builtin:fashion, seeds: 0, sampler: {sweep}}}");
        var tooLong = await RefusalAsync(
            "{model: builtin:fashion, seeds: 0}\n#" + new string('x', Limits.JobFileBytes)
        );

        Assert.Contains("10,000,000", tooManySeeds);
        Assert.Contains("1,000", tooManyRuns);
        Assert.Contains("4 MB", tooLong);
    }

    [Fact]
    public async Task A_path_or_URL_in_a_job_is_never_opened()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        var path = server.User.Folder["mixture.json"];
        string[] models =
        [
            "mixture.json",
            path,
            new Uri(path).AbsoluteUri,
            $"http://{listener.LocalEndpoint}/mixture.json",
        ];

        foreach (var model in models)
        {
            Assert.Contains("was not sent with the job", await RefusalAsync($"{{model: '{model}', seeds: 0}}"));
        }

        Assert.False(listener.Pending());
    }

    [Fact]
    public async Task A_model_with_external_data_is_refused_at_submission()
    {
        var weights = new TensorProto
        {
            Name = "w",
            DataLocation = 1,
            ExternalData =
            {
                new EntryProto { Key = "location", Value = "mixture.json" },
            },
        };
        var hash = await UploadAsync(TestModels.Identity(2).Edited(model => model.Graph.Initializer.Add(weights)));

        Assert.Contains("external data", await RefusalAsync("{model: m.onnx, seeds: 0}", new() { ["m.onnx"] = hash }));
    }

    [Theory]
    [InlineData("Host", "ddram.example", 403)]
    [InlineData("Host", "localhost.example", 403)]
    [InlineData("Host", "127.0.0.1.example", 403)]
    [InlineData("Host", "localhost:80", 200)]
    [InlineData("Host", "[::1]:80", 200)]
    [InlineData("Origin", "http://ddram.example", 403)]
    [InlineData("Origin", "http://127.0.0.1:1", 403)]
    [InlineData("Origin", "null", 403)]
    [InlineData("Origin", "SELF", 200)]
    [InlineData("Sec-Fetch-Site", "cross-site", 403)]
    [InlineData("Sec-Fetch-Site", "same-site", 403)]
    [InlineData("Sec-Fetch-Site", "same-origin", 200)]
    public async Task Without_a_token_only_loopback_names_and_the_same_origin_are_served(
        string header,
        string value,
        int status
    )
    {
        using var response = await server.SendAsync(
            HttpMethod.Post,
            "gc",
            content: null,
            (header, value.Replace("SELF", server.Url, StringComparison.Ordinal))
        );

        Assert.Equal(status, (int)response.StatusCode);
    }

    private Task<string> RefusalAsync(string text, Dictionary<string, string>? files = null) =>
        ProblemAsync(
            server.SendAsync(HttpMethod.Post, "jobs", JsonContent.Create(new { text, files })),
            HttpStatusCode.BadRequest
        );

    private async Task<string> UploadAsync(byte[] content)
    {
        var hash = Convert.ToHexStringLower(SHA256.HashData(content));
        using var response = await server.SendAsync(HttpMethod.Put, $"files/{hash}", new ByteArrayContent(content));
        Assert.Equal(HttpStatusCode.NoContent, response.StatusCode);
        return hash;
    }
}
