using System.Collections.Concurrent;
using System.IO.Compression;
using Microsoft.Playwright;

namespace Ddram.Tests.Web;

/// <summary>
/// A person at the page. Disposing fails the test if a request left the origin, a script threw, or the page broke its
/// own policy.
/// </summary>
internal sealed class Visit : IAsyncDisposable
{
    private readonly ConcurrentQueue<string> _faults = new();
    private readonly string _origin;

    private Visit(IPage page, string origin)
    {
        Page = page;
        _origin = origin;
        page.Request += (_, request) => Requests.Enqueue(request.Url);
        page.PageError += (_, error) => _faults.Enqueue(error);
        page.Console += (_, message) =>
        {
            if (message.Text.Contains("Content Security Policy", StringComparison.Ordinal))
            {
                _faults.Enqueue(message.Text);
            }
        };
    }

    public IPage Page { get; }

    public ConcurrentQueue<string> Requests { get; } = new();

    public ILocator State => Page.Locator(".heading .badge");

    public ILocator Text => Page.GetByLabel("Job, in YAML or JSON");

    public static async Task<Visit> StartAsync(
        Services.Browser browser,
        string origin,
        BrowserNewPageOptions? options = null
    )
    {
        // Only so that a hang fails its test.
        Assertions.SetDefaultExpectTimeout(60_000);
        var page = await browser.NewPageAsync(options);
        var visit = new Visit(page, origin);
        await visit.Page.GotoAsync(origin);
        return visit;
    }

    public ILocator Button(string name) => Page.GetByRole(AriaRole.Button, new() { Name = name, Exact = true });

    public ILocator Link(string name) => Page.GetByRole(AriaRole.Link, new() { Name = name, Exact = true });

    public async Task SubmitAsync(string text, params string[] files)
    {
        await Link("New job").ClickAsync();
        await Text.FillAsync(text);
        await Page.GetByLabel("Files that the job names").SetInputFilesAsync(files);
        await Button("Submit").ClickAsync();
    }

    public async Task<DownloadedZip> DownloadAsync(string button = "Download")
    {
        var download = await Page.RunAndWaitForDownloadAsync(() => Button(button).ClickAsync());
        var path = await download.PathAsync();
        return new DownloadedZip(download.Url, ZipFile.OpenRead(path));
    }

    public async ValueTask DisposeAsync()
    {
        await Page.CloseAsync();
        Assert.Empty(_faults);
        Assert.All(Requests, url =>
            Assert.StartsWith($"{_origin}/", url.Replace("blob:", "", StringComparison.Ordinal))
        );
    }
}

internal sealed record DownloadedZip(string Url, ZipArchive Zip) : IDisposable
{
    public void Dispose() => Zip.Dispose();
}
