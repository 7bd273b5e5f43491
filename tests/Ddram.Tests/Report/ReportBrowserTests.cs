using Ddram.Tests.Cli;
using Ddram.Tests.Services;
using Microsoft.Playwright;
using static Ddram.Tests.Report.MadeUpResult;

namespace Ddram.Tests.Report;

public sealed class ReportBrowserTests(Browser browser) : IClassFixture<Browser>
{
    [Fact]
    public async Task The_report_sorts_by_mouse_and_keyboard_fits_a_phone_loads_nothing_and_keeps_names_as_text()
    {
        using var folder = new TempFolder();
        var made = Of(
            "{solver: euler, nfe: [8, 16, 32, 128]}",
            [Distance(9), null, Distance(1e7), Distance(0)],
            Hostile
        );
        folder.Write("report.html", (await made.FilesAsync())["report.html"]);
        var address = new Uri(folder["report.html"]).AbsoluteUri;
        var requests = new List<string>();
        var complaints = new List<string>();
        var page = await browser.NewPageAsync(
            new()
            {
                ViewportSize = new() { Width = 360, Height = 740 },
            }
        );
        page.Request += (_, request) => requests.Add(request.Url);

        // Whatever the content security policy has to block is logged, so the policy cannot hide a failure to escape.
        page.Console += (_, message) => complaints.Add(message.Text);
        page.PageError += (_, error) => complaints.Add(error);

        await page.GotoAsync(address);

        var heading = page.Locator("#scores").GetByRole(AriaRole.Button, new() { Name = "FD_DINOv2" });
        var nfe = page.Locator("#scores tbody td:nth-child(2)");
        await heading.ClickAsync();
        Assert.Equal(["128", "8", "32", "16"], await nfe.AllTextContentsAsync());
        await heading.PressAsync("Enter");
        Assert.Equal(["32", "8", "128", "16"], await nfe.AllTextContentsAsync());
        Assert.Equal("FD_DINOv2", await page.Locator("[aria-sort=descending]").TextContentAsync());
        Assert.Equal(HostileAsShown, await page.Locator("h1").TextContentAsync());
        Assert.Equal($"{HostileAsShown} · Ddram report", await page.TitleAsync());
        Assert.Equal(1, await page.Locator("script").CountAsync());
        Assert.Equal(3, await page.Locator("img").CountAsync());
        Assert.Equal(360, await page.EvaluateAsync<int>("document.documentElement.scrollWidth"));
        Assert.Equal([address], requests);
        Assert.Empty(complaints);
    }
}
