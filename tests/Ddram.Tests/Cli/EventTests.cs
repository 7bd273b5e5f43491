using System.Text.Json;
using Ddram.Tests.Api;

namespace Ddram.Tests.Cli;

/// <summary>What <c>run</c> and <c>submit</c> print with <c>--json</c>.</summary>
public sealed class EventTests(ServeFixture server) : IClassFixture<ServeFixture>, IDisposable
{
    private const string Job = """
        model: mixture.json
        seeds: 0-99
        sampler: {solver: [euler, rmd], nfe: 4, order: 2}
        metrics: {extractor: identity, reference: exact}
        """;

    private readonly RunFixture _run = new();

    public void Dispose() => _run.Dispose();

    [Fact]
    public async Task A_run_tells_of_its_start_each_runs_scores_and_its_end()
    {
        var (output, error) = await _run.RunAsync(Job, flags: "--json");

        var events = EventsOf(output).Where(each => KindOf(each) != "progress").ToArray();
        Assert.Empty(error);
        Assert.Equal(["submitted", "note", "run", "run", "ended"], events.Select(KindOf));
        Assert.Equal(Text(_run.Result(), "id"), Text(events[0], "id"));
        Assert.StartsWith("The key 'order' is ignored", Text(events[1], "message"));
        Assert.Equal(
            _run.Distances().Order(),
            events[2..4].Select(run => run.GetProperty("metrics")[0].GetProperty("frechet").GetDouble()).Order()
        );
        Assert.Equal(("done", "out"), (Text(events[4], "state"), Text(events[4], "out")));
        Assert.Single(events[4].GetProperty("runs").EnumerateArray(), run =>
            run.GetProperty("metrics")[0].GetProperty("bestForCost").GetBoolean()
        );
    }

    [Theory]
    [InlineData("model: mixture.json\nseeds: 0-9\nsampler:\n  nfe: many", 4, "nfe")]
    [InlineData("seeds: 0-9\nmodel: missing.onnx", 2, "model")]
    [InlineData("model: mixture.json\nseeds: 0-9\nsolvr: rmd", 3, "solvr")]
    public async Task A_mistake_has_its_file_line_and_key_as_fields(string job, int line, string key)
    {
        var (output, error) = await _run.RunAsync(job, exitCode: 2, flags: "--json");

        Assert.Empty(error);
        AssertMistake(Assert.Single(EventsOf(output)), line, key);
    }

    [Fact]
    public async Task A_mistake_that_only_the_coordinator_finds_keeps_its_fields()
    {
        server.User.Folder.Write("broken.onnx", "not a model");
        server.User.Folder.Write("job.yaml", "seeds: 0-9\nmodel: broken.onnx");

        var (output, _) = await server.DdramAsync(2, "submit", "job.yaml", "--json");

        AssertMistake(Assert.Single(EventsOf(output)), line: 2, "model");
    }

    [Fact]
    public async Task A_submission_prints_nothing_but_events()
    {
        server.User.Folder.Write("job.yaml", Job);

        var (output, _) = await server.DdramAsync(0, "submit", "job.yaml", "--wait", "--json");

        var events = EventsOf(output);
        Assert.Equal(("submitted", "ended"), (KindOf(events[0]), KindOf(events[^1])));
        Assert.Equal(JsonValueKind.Null, events[^1].GetProperty("out").ValueKind);
    }

    [Fact]
    public async Task A_mistake_in_the_flags_is_an_event_too()
    {
        var (output, _) = await _run.RunAsync(Job, exitCode: 2, flags: ["--json", "--batch", "many"]);

        Assert.Contains("--batch", Text(Assert.Single(EventsOf(output)), "message"));
    }

    [Fact]
    public async Task An_address_in_place_of_a_folder_is_refused_and_not_repeated()
    {
        var (output, _) = await _run.RunAsync(
            Job,
            exitCode: 2,
            output: "https://127.0.0.1/c?sig=SECRET",
            flags: "--json"
        );

        Assert.Contains("--out looks like a URL", Text(Assert.Single(EventsOf(output)), "message"));
        Assert.DoesNotContain("SECRET", output);
        Assert.False(Directory.Exists(_run.Folder["https:"]));
    }

    [Fact]
    public async Task A_dry_run_gives_its_plan()
    {
        var (output, _) = await _run.RunAsync(Job, flags: ["--json", "--dry-run"]);

        var plan = EventsOf(output)[^1];
        Assert.Equal("plan", KindOf(plan));
        Assert.Equal(2 * 4 * 100, plan.GetProperty("left").GetProperty("calls").GetInt32());
    }

    [Fact]
    public async Task Progress_comes_while_a_job_runs_and_an_interruption_ends_the_events()
    {
        _run.Folder.Write("job.yaml", "model: mixture.json\nseeds: 0-999999\nsampler: {nfe: 1000}");
        using var process = _run.Start(flags: "--json");

        await process.UntilAsync(() => process.Output.Contains("\"event\":\"progress\"", StringComparison.Ordinal));
        process.Signal("INT");

        await process.ExitsWithAsync(130);
        Assert.Equal("interrupted", KindOf(EventsOf(process.Output)[^1]));
    }

    private static void AssertMistake(JsonElement mistake, int line, string key)
    {
        Assert.Equal(
            ("error", "job.yaml", line, key),
            (KindOf(mistake), Text(mistake, "file"), mistake.GetProperty("line").GetInt32(), Text(mistake, "key"))
        );
        Assert.Equal($"job.yaml: line {line}: {Text(mistake, "problem")}", Text(mistake, "message"));
    }

    private static JsonElement[] EventsOf(string output) =>
        [.. output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonElement.Parse(line))];

    private static string? KindOf(JsonElement happening) => Text(happening, "event");

    private static string? Text(JsonElement map, string key) => map.GetProperty(key).GetString();
}
