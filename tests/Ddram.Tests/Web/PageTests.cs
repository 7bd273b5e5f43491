using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Ddram.Formats.Numpy;
using Ddram.Jobs;
using Ddram.Tests.Api;
using Ddram.Tests.Cli;
using Ddram.Tests.Metrics;
using Ddram.Tests.ModelJobs;
using Ddram.Tests.Models;
using Ddram.Tests.Services;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace Ddram.Tests.Web;

public sealed partial class PageTests(Browser browser, ServeFixture server)
    : IClassFixture<Browser>,
        IClassFixture<ServeFixture>
{
    private TempFolder Folder => server.User.Folder;

    [Fact]
    public async Task The_example_runs_as_it_stands_and_shows_the_scores_and_pictures_that_are_downloaded()
    {
        await using var visit = await Visit.StartAsync(browser, server.Url);
        await Expect(visit.Page.GetByRole(AriaRole.List, new() { Name = "Workers" }))
            .ToContainTextAsync("cpu", new() { IgnoreCase = true });

        await visit.Link("New job").ClickAsync();
        await visit.Button("Submit").ClickAsync();

        await Expect(visit.State).ToHaveTextAsync("done");
        await Expect(visit.Page.GetByAltText("The first samples of").Last)
            .ToHaveJSPropertyAsync("naturalWidth", 8 * 28);
        using var download = await visit.DownloadAsync();
        var zip = download.Zip;
        using var result = JsonDocument.Parse(zip.GetEntry("result.json")!.Open());
        foreach (var (index, run) in result.RootElement.GetProperty("runs").EnumerateArray().Index())
        {
            var metric = run.GetProperty("metrics")[0];
            var distance = metric.GetProperty("frechet").GetDouble();
            var error = metric.GetProperty("standardError").GetDouble();
            var heading = visit.Page.GetByRole(AriaRole.Columnheader).Nth(3);
            var cells = visit.Page.Locator("tbody tr").Nth(index).Locator(".score");
            await Expect(heading).ToContainTextAsync($"{metric.GetProperty("measure")}");
            await Expect(cells.First).ToHaveTextAsync(Amounts.WithError(distance, error));
            await Expect(cells.Last).ToHaveTextAsync(metric.GetProperty("bestForCost").GetBoolean() ? "yes" : "");
        }

        Assert.Equal(
            2 * 256,
            zip.Entries.Count(entry => entry.FullName.Contains("/000000/", StringComparison.Ordinal))
        );
    }

    [Fact]
    public async Task A_job_names_its_model_charts_its_runs_as_they_finish_and_opens_its_report()
    {
        await using var visit = await Visit.StartAsync(browser, server.Url);

        // The last run takes so long that the job is still active when the others are done. It is one chunk, which
        // leaves the worker room to score them.
        await visit.SubmitAsync(
            """
            name: charted
            model: builtin:fashion
            seeds: 0-63
            chunkSize: 64
            sampler: {solver: euler, nfe: [2, 4, 9000]}
            metrics: {extractor: 'builtin:fashion', reference: 'builtin:fashion'}
            """
        );

        await Expect(visit.Page.GetByText("Model builtin:fashion")).ToBeVisibleAsync();
        var chart = visit.Page.GetByAltText("against");
        await Expect(chart).ToBeVisibleAsync();
        await Expect(chart).Not.ToHaveJSPropertyAsync("naturalWidth", 0);
        await Expect(visit.State).ToHaveTextAsync("active");
        var report = await visit.Page.Context.RunAndWaitForPageAsync(() => visit.Button("Open report").ClickAsync());
        await Expect(report).ToHaveTitleAsync("charted · Ddram report");
        await Expect(report.Locator("#samples img").First).ToBeVisibleAsync();
        await report.CloseAsync();
        await visit.Button("Cancel job").ClickAsync();
        await Expect(visit.State).ToHaveTextAsync("cancelled");
    }

    [Fact]
    public async Task A_job_with_an_uploaded_model_is_watched_and_then_cancelled_by_keyboard()
    {
        await using var visit = await Visit.StartAsync(browser, server.Url);
        await visit.SubmitAsync(
            """
            name: endless
            model: ../models/images.onnx
            seeds: 0-999999
            chunkSize: 64
            sampler: {solver: euler, steps: [5000, 4000]}
            """,
            Folder["images.onnx"]
        );

        await Expect(visit.Page.GetByAltText("The first samples of").First)
            .ToHaveJSPropertyAsync("naturalWidth", 8 * 4);
        await Expect(visit.State).ToHaveTextAsync("active");
        Assert.DoesNotContain(visit.Requests, url => url.EndsWith("/runs/1/grid", StringComparison.Ordinal));

        // A real passing fault takes a store that fails, so one is written into the real status.
        await visit.Page.RouteAsync("**/api/v1/page/jobs/*", async route =>
        {
            var json = await Loopback.Http.GetStringAsync(route.Request.Url);
            var view = JsonNode.Parse(json)!;
            view["status"]!["trouble"] = "<b>The store is slow.";
            await route.FulfillAsync(new() { Body = view.ToJsonString() });
        });
        await Expect(visit.Page.Locator(".passing")).ToContainTextAsync("<b>The store is slow.");
        await visit.Page.UnrouteAllAsync(new() { Behavior = UnrouteBehavior.Wait });
        await Expect(visit.Page.Locator(".passing")).ToBeEmptyAsync();

        await visit.Link("Jobs").PressAsync("Enter");
        await visit.Link("endless").FocusAsync();
        var pace = visit.Page.Locator(".job", new() { HasText = "endless" }).Locator(".pace");
        await Expect(pace).ToContainTextAsync(RateAndTimeLeft());
        await Expect(pace).Not.ToHaveTextAsync(await pace.InnerTextAsync());
        await visit.Page.Keyboard.PressAsync("Enter");
        await Expect(visit.Button("Cancel job")).ToBeVisibleAsync();
        await visit.Page.Keyboard.PressAsync("Tab");
        await visit.Page.Keyboard.PressAsync("Enter");

        await Expect(visit.State).ToHaveTextAsync("cancelled");
        await Expect(visit.Page.GetByRole(AriaRole.Heading, new() { Level = 1 })).ToBeFocusedAsync();
        var (jobs, _) = await server.DdramAsync(0, "status");
        Assert.Matches("endless +cancelled", jobs);
    }

    [Fact]
    public async Task A_mistake_is_shown_beside_the_text_which_is_kept_and_a_missing_file_can_be_added()
    {
        const string Job = "model: mixture.json\nseeds: 0-9\nsampler: {solver: euler}\n";
        Folder.Write("from disk.yaml", Job);
        await using var visit = await Visit.StartAsync(browser, server.Url);
        var mistake = visit.Page.Locator("#job-mistake");

        await visit.SubmitAsync($"{Job}chunksiz: 4");
        await Expect(mistake).ToContainTextAsync("chunkSize");
        Assert.Equal(
            "chunksiz: 4",
            await visit.Text.EvaluateAsync<string>("box => box.value.slice(box.selectionStart, box.selectionEnd)")
        );
        await visit.Page.ReloadAsync();
        await Expect(visit.Text).ToHaveValueAsync($"{Job}chunksiz: 4");

        await visit.Page.GetByLabel("Open a job file").SetInputFilesAsync(Folder["from disk.yaml"]);
        await Expect(visit.Text).ToHaveValueAsync(Job);
        await visit.Button("Submit").ClickAsync();
        await Expect(mistake).ToContainTextAsync("'mixture.json': this file was not sent");

        await visit.Page.GetByLabel("Files that the job names").SetInputFilesAsync(Folder["mixture.json"]);
        await visit.Button("Submit").ClickAsync();
        await Expect(visit.State).ToHaveTextAsync("done");
        await Expect(visit.Page.GetByRole(AriaRole.Heading, new() { Level = 1 })).ToHaveTextAsync("from disk");
        await Expect(visit.Page.Locator(".gallery")).ToBeHiddenAsync();
    }

    [Fact]
    public async Task A_file_of_conditions_goes_with_its_job()
    {
        ConditionedModels.WriteTo(Folder);
        await using var visit = await Visit.StartAsync(browser, server.Url);

        await visit.SubmitAsync(ConditionedModels.Job, Folder["hinted.onnx"], Folder["rows.npz"]);
        await Expect(visit.State).ToHaveTextAsync("done");

        using var download = await visit.DownloadAsync();
        await using var samples = await download
            .Zip.Entries.Single(entry => entry.Name == "samples.npy")
            .OpenAsync(TestContext.Current.CancellationToken);
        var copy = new MemoryStream();
        await samples.CopyToAsync(copy, TestContext.Current.CancellationToken);
        Close.Equal(ConditionedModels.Samples, Npy.Read(new MemoryStream(copy.ToArray())).ToDoubles(), 1e-4);
    }

    [Fact]
    public async Task A_chosen_folder_is_zipped_and_a_pattern_finds_the_chosen_files()
    {
        await using var visit = await Visit.StartAsync(browser, server.Url);
        await visit.Link("Submit a job").ClickAsync();
        await visit.Page.GetByLabel("A folder that the job names").SetInputFilesAsync(Repository.Data("diffusers/vae"));
        string[] networks =
        [
            Repository.Data("families/edm2-latent.pkl"),
            Repository.Data("families/edm2-latent-guide.pkl"),
        ];
        await visit.Page.GetByLabel("Files that the job names").SetInputFilesAsync(networks);

        await visit.Text.FillAsync(
            "{model: {network: runs/*.pkl, decoder: models/vae}, seeds: 0, sampler: {steps: 2}}"
        );
        await visit.Button("Submit").ClickAsync();

        await Expect(visit.State).ToHaveTextAsync("done");
        await Expect(visit.Page.GetByAltText("The first samples of")).ToHaveCountAsync(2);
    }

    [Fact]
    public async Task Shards_are_one_set_as_a_chosen_folder_and_as_chosen_files_that_a_pattern_finds()
    {
        await using var visit = await Visit.StartAsync(browser, server.Url);
        await visit.Link("New job").ClickAsync();
        await visit
            .Page.GetByLabel("A folder that the job names")
            .SetInputFilesAsync(Repository.Data("data-sets/tars"));
        var tables = Directory.GetFiles(Repository.Data("data-sets/hub/data"));
        await visit.Page.GetByLabel("Files that the job names").SetInputFilesAsync(tables);

        await visit.Text.FillAsync("{images: tars, metrics: {extractor: identity, reference: data/train-*, crop: 2}}");
        await visit.Button("Submit").ClickAsync();

        await Expect(visit.State).ToHaveTextAsync("done");
        using var download = await visit.DownloadAsync();
        await using var result = await download
            .Zip.Entries.Single(entry => entry.Name == "result.json")
            .OpenAsync(TestContext.Current.CancellationToken);
        using var json = await JsonDocument.ParseAsync(
            result,
            cancellationToken: TestContext.Current.CancellationToken
        );
        var run = json.RootElement.GetProperty("runs")[0];
        Assert.Equal(30, run.GetProperty("count").GetInt32());
        Assert.InRange(run.GetProperty("metrics")[0].GetProperty("frechet").GetDouble(), -0.01, 0.01);
    }

    [Theory]
    [InlineData("Files that the job names", "chosen/mixture.json")]
    [InlineData("A folder that the job names", "chosen")]
    public async Task A_file_that_has_changed_since_its_upload_must_be_chosen_again(string picker, string path)
    {
        Folder.Write("chosen/mixture.json", TestModels.Mixture);
        await using var visit = await Visit.StartAsync(browser, server.Url);
        var mistake = visit.Page.Locator("#job-mistake");
        await visit.Link("New job").ClickAsync();
        await visit.Page.GetByLabel(picker).SetInputFilesAsync(Folder[path]);
        await visit.Text.FillAsync("{model: mixture.json, seeds: 0-9, chunksiz: 4}");
        await visit.Button("Submit").ClickAsync();
        await Expect(mistake).ToContainTextAsync("chunkSize");

        Folder.Write("chosen/mixture.json", $"{TestModels.Mixture} ");
        File.SetLastWriteTimeUtc(Folder["chosen/mixture.json"], DateTime.UtcNow.AddMinutes(1));
        await visit.Button("Submit").ClickAsync();
        await Expect(mistake).ToContainTextAsync("has changed or moved since you chose it");

        await visit.Page.GetByLabel(picker).SetInputFilesAsync(Folder[path]);
        await visit.Button("Submit").ClickAsync();
        await Expect(mistake).ToContainTextAsync("chunkSize");
        Assert.Equal(2, visit.Requests.Count(address => address.EndsWith("/files", StringComparison.Ordinal)));
    }

    [Fact]
    public async Task A_new_job_takes_neither_the_files_nor_the_name_of_the_one_before()
    {
        const string Job = "{model: runs/*.onnx, seeds: 0-3, sampler: {solver: euler, steps: 2}}";
        Folder.Write("earlier.yaml", Job);
        Folder.Write("later.onnx", TestModels.Gaussian(3, 2, 2));
        await using var visit = await Visit.StartAsync(browser, server.Url);
        var heading = visit.Page.GetByRole(AriaRole.Heading, new() { Level = 1 });
        await visit.Link("New job").ClickAsync();
        await visit.Page.GetByLabel("Open a job file").SetInputFilesAsync(Folder["earlier.yaml"]);
        await Expect(visit.Text).ToHaveValueAsync(Job);
        await visit.Page.GetByLabel("Files that the job names").SetInputFilesAsync(Folder["images.onnx"]);
        await visit.Button("Submit").ClickAsync();
        await Expect(heading).ToHaveTextAsync("earlier");

        await visit.Link("New job").ClickAsync();
        await visit.Page.GetByLabel("Files that the job names").SetInputFilesAsync(Folder["later.onnx"]);
        await visit.Button("Submit").ClickAsync();

        await Expect(visit.State).ToHaveTextAsync("done");
        await Expect(visit.Page.GetByAltText("The first samples of")).ToHaveCountAsync(1);
        await Expect(heading).Not.ToHaveTextAsync("earlier");
    }

    [Fact]
    public async Task On_a_phone_a_failure_shows_its_cause_and_a_name_with_markup_stays_text()
    {
        const string Name =
            "=<img src=x onerror=\"alert('1')\"></h1><b>&amp;_and_a_word_that_is_far_wider_than_any_phone";

        // D = √(x + 150) is not a number for the seeds that start below −150, which none does from σ = 1.
        Folder.Write("root.onnx", TestModels.Denoiser([2], (x, _) => (x + 150).Apply("Sqrt")));
        await using var visit = await Visit.StartAsync(
            browser,
            server.Url,
            new()
            {
                ViewportSize = new() { Width = 360, Height = 640 },
            }
        );
        async Task StaysTextAndFitsAsync(ILocator name)
        {
            await Expect(name).ToHaveTextAsync(Name);
            await Expect(visit.Page.Locator("main img, main b")).ToHaveCountAsync(0);
            Assert.InRange(await visit.Page.EvaluateAsync<int>("document.documentElement.scrollWidth"), 1, 360);
        }

        await visit.SubmitAsync(
            $$"""
            name: {{JsonSerializer.Serialize(Name)}}
            model: root.onnx
            seeds: 100-199
            sampler: {solver: euler, sigmaMax: [80, 1]}
            """,
            Folder["root.onnx"]
        );

        await Expect(visit.State).ToHaveTextAsync("failed");
        await Expect(visit.Page.GetByRole(AriaRole.List, new() { Name = "Failures" }))
            .ToContainTextAsync("is not finite");
        await StaysTextAndFitsAsync(visit.Page.GetByRole(AriaRole.Heading, new() { Level = 1 }));
        using var download = await visit.DownloadAsync("Download finished runs");
        Assert.Single(download.Zip.Entries, entry => entry.Name == "samples.npy");
        await visit.Link("Jobs").ClickAsync();
        await StaysTextAndFitsAsync(visit.Link(Name));
    }

    [Fact]
    public async Task The_token_is_asked_for_once_never_enters_a_URL_and_outlasts_a_restart()
    {
        const string Secret = "secret-5b20d1";
        var url = $"http://127.0.0.1:{Loopback.FreePort()}";
        async Task<DdramProcess> ServeAsync()
        {
            var process = new DdramProcess(
                Folder.Root,
                ["serve", "--store", "guarded", "--urls", url, "--device", "cpu"],
                new Dictionary<string, string> { ["Ddram__CacheFolder"] = Folder["cache"], ["Ddram__Token"] = Secret }
            );
            await process.UntilAsync(() => process.Error.Contains("Serving at", StringComparison.Ordinal));
            return process;
        }

        using var first = await ServeAsync();
        await using var visit = await Visit.StartAsync(browser, url);
        foreach (var token in new[] { "wrong ✗", Secret })
        {
            await visit.Page.GetByLabel("Token", new() { Exact = true }).FillAsync(token);
            await visit.Page.Keyboard.PressAsync("Enter");
            await Expect(visit.Page.GetByText(token == Secret ? "There are no jobs yet" : "refused that token"))
                .ToBeVisibleAsync();
        }

        await visit.SubmitAsync("{model: images.onnx, seeds: 0-8, sampler: {solver: euler}}", Folder["images.onnx"]);
        await Expect(visit.State).ToHaveTextAsync("done");
        await visit.Page.ReloadAsync();
        await Expect(visit.Page.GetByAltText("The first samples of")).ToHaveJSPropertyAsync("naturalWidth", 3 * 4);

        first.Kill();
        await Expect(visit.Page.Locator("#connection")).ToContainTextAsync("does not answer");
        using var second = await ServeAsync();
        await Expect(visit.Page.Locator("#connection")).ToBeEmptyAsync();

        using var download = await visit.DownloadAsync();
        Assert.NotNull(download.Zip.GetEntry("result.json"));
        Assert.DoesNotContain(visit.Requests.Append(download.Url), address =>
            address.Contains(Secret, StringComparison.Ordinal)
        );
        Assert.Single(visit.Requests, address => address.EndsWith("/files", StringComparison.Ordinal));
    }

    [Fact]
    public async Task A_link_from_another_site_opens_the_page_whose_policy_forbids_frames_and_other_addresses()
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, server.Url)
        {
            Headers = { { "Sec-Fetch-Site", "cross-site" } },
        };

        using var response = await Loopback.Http.SendAsync(request, TestContext.Current.CancellationToken);

        Assert.Matches(
            "^default-src 'none';.*frame-ancestors 'none'",
            response.EnsureSuccessStatusCode().Headers.GetValues("Content-Security-Policy").Single()
        );
    }

    [GeneratedRegex("calls/s · .+ left")]
    private static partial Regex RateAndTimeLeft();
}
