using System.Collections.Concurrent;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;

namespace Ddram.Tests.ModelJobs;

/// <summary>
/// Stands in for Hugging Face on loopback, where each folder is a repository of the owner <c>us</c>. As there, a small
/// file is redirected within the server, and a large one to another server.
/// </summary>
internal sealed class HubServer : IAsyncDisposable
{
    public const string Commit = "0123456789abcdef0123456789abcdef01234567";

    private readonly string _root;
    private readonly WebApplication _app;

    private HubServer(string root)
    {
        _root = root;
        var builder = WebApplication.CreateSlimBuilder();
        builder.Logging.ClearProviders();
        builder.WebHost.UseUrls("http://127.0.0.1:0", "http://127.0.0.1:0");
        _app = builder.Build();
        _app.MapMethods("/us/{repository}/resolve/{revision}/{**path}", ["GET", "HEAD"], Resolve);
        _app.MapGet("/cache/{**path}", (string path, HttpRequest request) =>
            IsAllowed(request) ? Send(path) : Results.Unauthorized()
        );
        _app.MapGet("/storage/{**path}", (string path, HttpRequest request) =>
        {
            StorageAuthorizations.Enqueue(request.Headers.Authorization.ToString());
            return Send(path);
        });
    }

    public string Url => _app.Urls.First();

    /// <summary>If it is set, every repository is private.</summary>
    public string? Token { get; set; }

    /// <summary>Each file that was to be downloaded, as REVISION/PATH.</summary>
    public ConcurrentQueue<string> Asked { get; } = [];

    /// <summary>That header of each request to the other server.</summary>
    public ConcurrentQueue<string> StorageAuthorizations { get; } = [];

    public static async Task<HubServer> StartAsync(string root)
    {
        var server = new HubServer(root);
        await server._app.StartAsync(TestContext.Current.CancellationToken);
        return server;
    }

    public ValueTask DisposeAsync() => _app.DisposeAsync();

    private IResult Resolve(string repository, string revision, string path, HttpRequest request)
    {
        if (HttpMethods.IsGet(request.Method))
        {
            Asked.Enqueue($"{revision}/{path}");
        }

        if (!IsAllowed(request))
        {
            return Results.Unauthorized();
        }

        if (repository == "gated")
        {
            return Refuse(StatusCodes.Status403Forbidden, "GatedRepo");
        }

        if (!Directory.Exists(Path.Combine(_root, repository)))
        {
            return Refuse(StatusCodes.Status404NotFound, "RepoNotFound");
        }

        if (revision is not ("main" or "fp16" or Commit))
        {
            return Refuse(StatusCodes.Status404NotFound, "RevisionNotFound");
        }

        request.HttpContext.Response.Headers["X-Repo-Commit"] = Commit;
        if (!File.Exists(Path.Combine(_root, repository, path)))
        {
            return Refuse(StatusCodes.Status404NotFound, "EntryNotFound");
        }

        var place = Path.GetExtension(path) == ".json" ? "/cache" : $"{_app.Urls.Last()}/storage";
        return Results.Redirect($"{place}/{repository}/{path}");

        IResult Refuse(int status, string code)
        {
            request.HttpContext.Response.Headers["X-Error-Code"] = code;
            return Results.StatusCode(status);
        }
    }

    private bool IsAllowed(HttpRequest request) => Token is null || request.Headers.Authorization == $"Bearer {Token}";

    private IResult Send(string path) => Results.File(Path.Combine(_root, path), "application/octet-stream");
}
