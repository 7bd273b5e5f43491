using Microsoft.Playwright;

namespace Ddram.Tests.Services;

/// <summary>A headless Chromium, as a class fixture. It starts when a test first asks for a page.</summary>
public sealed class Browser : IAsyncDisposable
{
    private static readonly string[] Names = ["chromium", "chromium-browser"];

    // Otherwise Chromium calls its maker's hosts at every start.
    private static readonly string[] Flags =
    [
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
    ];

    private static readonly string? Program = (Environment.GetEnvironmentVariable("PATH") ?? "")
        .Split(Path.PathSeparator)
        .SelectMany(folder => Names.Select(name => Path.Combine(folder, name)))
        .FirstOrDefault(File.Exists);

    private readonly Lazy<Task<(IPlaywright Driver, IBrowser Chromium)>> _running = new(async () =>
    {
        var driver = await Playwright.CreateAsync();
        var chromium = await driver.Chromium.LaunchAsync(new() { ExecutablePath = Program, Args = Flags });
        return (driver, chromium);
    });

    /// <summary>A page with storage of its own. Skips the test if Chromium is not installed.</summary>
    public async Task<IPage> NewPageAsync(BrowserNewPageOptions? options = null)
    {
        Assert.SkipWhen(Program is null, "chromium is not on PATH. tools/install.sh installs it on Debian.");
        var (_, chromium) = await _running.Value;
        return await chromium.NewPageAsync(options);
    }

    public async ValueTask DisposeAsync()
    {
        if (_running.IsValueCreated)
        {
            var (driver, chromium) = await _running.Value;
            await chromium.CloseAsync();
            driver.Dispose();
        }
    }
}
