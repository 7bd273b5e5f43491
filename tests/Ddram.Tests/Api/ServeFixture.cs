using System.Net;
using System.Text.Json;
using Ddram.Tests.Cli;
using Ddram.Tests.Services;

namespace Ddram.Tests.Api;

/// <summary><c>ddram serve</c> without a token, in a user's folder.</summary>
public sealed class ServeFixture : IAsyncLifetime
{
    private DdramProcess? _server;

    public string Url { get; } = $"http://127.0.0.1:{Loopback.FreePort()}";

    internal RunFixture User { get; } = new();

    /// <summary>Checks that a response is problem details with this status, and returns its text.</summary>
    public static async Task<string> ProblemAsync(Task<HttpResponseMessage> sending, HttpStatusCode status)
    {
        using var response = await sending;
        var body = await response.Content.ReadAsStringAsync();
        Assert.True(response.StatusCode == status, $"{response.StatusCode}: {body}");
        Assert.Equal("application/problem+json", response.Content.Headers.ContentType?.MediaType);
        var problem = JsonElement.Parse(body);
        Assert.Equal((int)status, problem.GetProperty("status").GetInt32());
        return $"{(problem.TryGetProperty("detail", out var detail) ? detail : problem.GetProperty("title"))}";
    }

    public async ValueTask InitializeAsync()
    {
        var server = new DdramProcess(
            User.Folder.Root,
            ["serve", "--store", "served", "--urls", Url, "--device", "cpu"],
            new Dictionary<string, string> { ["Ddram__CacheFolder"] = User.Folder["cache"] }
        );
        _server = server;
        await server.UntilAsync(() => server.Error.Contains("Serving at", StringComparison.Ordinal));
    }

    public Task<(string Output, string Error)> DdramAsync(int exitCode, params string[] arguments) =>
        DdramProcess.RunAsync(User.Folder.Root, exitCode, [.. arguments, "--to", Url]);

    public Task<HttpResponseMessage> SendAsync(
        HttpMethod method,
        string path,
        HttpContent? content = null,
        params (string Name, string Value)[] headers
    )
    {
        var request = new HttpRequestMessage(method, $"{Url}/api/v1/{path}") { Content = content };
        foreach (var (name, value) in headers)
        {
            request.Headers.Add(name, value);
        }

        return Loopback.Http.SendAsync(request, TestContext.Current.CancellationToken);
    }

    public ValueTask DisposeAsync()
    {
        _server?.Dispose();
        User.Dispose();
        return default;
    }
}
