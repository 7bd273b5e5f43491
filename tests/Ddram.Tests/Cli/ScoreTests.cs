using System.Runtime.InteropServices;
using System.Text.Json;
using Ddram.Formats.Images;
using Ddram.Formats.Numpy;
using Ddram.Metrics;
using Ddram.Models;
using Ddram.Models.Builtin;
using Ddram.Sampling.Noise;

namespace Ddram.Tests.Cli;

public sealed class ScoreTests : IDisposable
{
    private const string Fashion = "model: builtin:fashion\nseeds: 0-39\nsampler: {nfe: 4}\nchunkSize: 16\nsave: npy\n";

    private readonly RunFixture _run = new();

    public ScoreTests() =>
        _run.Folder.Write(
            "normal.json",
            """{"type": "gaussian-mixture", "weights": [1], "means": [[0, 0, 0]], "stds": [0.5]}"""
        );

    public void Dispose() => _run.Dispose();

    [Fact]
    public async Task Runs_of_one_budget_are_compared_over_their_seeds()
    {
        var (output, _) = await _run.RunAsync(
            """
            model: normal.json
            seeds: 0-1999
            sampler: [{solver: [euler, heun], nfe: 8}, {solver: rmd, nfe: 64, truncation: [1, 0.999]}]
            metrics: {extractor: identity, reference: exact}
            """
        );

        var comparisons = _run.Result().GetProperty("comparisons").EnumerateArray().ToArray();
        Assert.Equal(
            ["same-cost", "same-cost", "best-cheaper", "best-cheaper"],
            comparisons.Select(pair => Text(pair, "kind"))
        );
        Assert.Equal(
            ("runs/euler-edm-nfe8", "runs/heun-edm-nfe7", "first-is-better"),
            (Text(comparisons[0], "first"), Text(comparisons[0], "second"), Text(comparisons[0], "verdict"))
        );
        Assert.Equal(
            Metric(0).GetProperty("extrapolated").GetDouble() - Metric(1).GetProperty("extrapolated").GetDouble(),
            comparisons[0].GetProperty("difference").GetDouble()
        );

        // Nearly the same sampler on the same seeds: pairing takes away almost all of the error of each.
        var width = comparisons[1].GetProperty("high").GetDouble() - comparisons[1].GetProperty("low").GetDouble();
        Assert.InRange(width, 1e-12, Metric(2).GetProperty("standardError").GetDouble() / 5);
        Assert.Contains(" ± ", output, StringComparison.Ordinal);
        Assert.EndsWith("report.html", output.TrimEnd(), StringComparison.Ordinal);
    }

    [Fact]
    public async Task The_report_tells_apart_runs_whose_process_only_picks_their_schedule()
    {
        await _run.RunAsync(
            "model: normal.json\nseeds: 0-99\nsampler: {solver: dpmpp-2m, process: [ve, edm], nfe: 8}\nmetrics: {extractor: identity, reference: exact}"
        );

        Assert.Contains("dpmpp-2m · ve", File.ReadAllText(_run.Folder["out/report.html"]), StringComparison.Ordinal);
    }

    [Fact]
    public async Task With_too_few_samples_the_result_says_so()
    {
        var (_, notes) = await _run.RunAsync(
            "model: normal.json\nseeds: 0-2\nsampler: {solver: [rmd, euler], nfe: 8}\nmetrics: {extractor: identity, reference: exact}"
        );

        Assert.Equal(JsonValueKind.Null, Metric(0).GetProperty("standardError").ValueKind);
        Assert.StartsWith("Too few samples", Text(Metric(0), "note"), StringComparison.Ordinal);
        Assert.Equal("too-few-samples", Text(_run.Result().GetProperty("comparisons")[0], "verdict"));
        Assert.Contains("Too few samples", notes, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Adding_scores_to_a_finished_job_samples_nothing()
    {
        var reference = WriteFeatures("reference.npy", rows: 50, width: 64);
        await _run.RunAsync(Fashion + "metrics: {extractor: 'builtin:fashion', reference: reference.npy}");
        var stamps = _run.Stamps();

        await _run.RunAsync(
            Fashion
                + "metrics: {extractor: 'builtin:fashion', reference: reference.npy, scores: [kid, prdc, inception-score]}"
        );

        Assert.Equal(stamps, _run.Stamps());
        var images = Picture.Quantise(MemoryMarshal.Cast<byte, float>(_run.Array("samples.npy").Data));
        using var session = new FeatureSession(
            Extractor.Load(Builtins.Open(Builtins.Fashion, "extractor")),
            Device.Cpu()
        )
        {
            WithLogits = true,
        };
        var rows = session.Extract(images, [1, 28, 28], TestContext.Current.CancellationToken).Chunk(74).ToArray();
        float[] features = [.. rows.SelectMany(row => row[..64])];
        var score = new InceptionScore(10, 40);
        score.Add([.. rows.SelectMany(row => row[64..])]);
        Assert.Equal(
            1,
            Metric(0).GetProperty("inceptionScore").GetProperty("mean").GetDouble() / score.Finish().Mean,
            1e-4
        );
        Assert.Equal(
            1,
            Metric(0).GetProperty("kid").GetProperty("mean").GetDouble()
                / Kid.Of(features, reference, 64, TestContext.Current.CancellationToken).Mean,
            1e-4
        );
        var prdc = Prdc.Of(features, reference, 64, TestContext.Current.CancellationToken);
        Assert.Equal(
            [prdc.Precision, prdc.Recall, prdc.Density, prdc.Coverage],
            new[] { "precision", "recall", "density", "coverage" }.Select(key => Metric(0).GetProperty(key).GetDouble())
        );
    }

    [Fact]
    public async Task Scoring_reads_the_features_and_not_the_samples()
    {
        const string Job = "model: images.onnx\nseeds: 0-299\nchunkSize: 100\nsampler: {nfe: 2}\n";
        _run.Folder.Write("pixels.onnx", TestPictures.Extractor);
        _run.Folder.WritePictures("real", count: 30);
        await _run.RunAsync(Job + "metrics: {extractor: pixels.onnx, reference: real}");
        foreach (var file in _run.ChunkFiles())
        {
            // Whoever read the samples would find this damage, and make them again.
            var bytes = File.ReadAllBytes(file);
            bytes[^100] ^= 1;
            File.WriteAllBytes(file, bytes);
        }

        var stamps = _run.Stamps();
        _run.Folder.Write("kid.yaml", Job + "metrics: {extractor: pixels.onnx, reference: real, scores: kid}");

        var (table, _) = await DdramProcess.RunAsync(
            _run.Folder.Root,
            0,
            "run",
            "kid.yaml",
            "--store",
            "store",
            "--device",
            "cpu"
        );

        Assert.Contains("KID", table, StringComparison.Ordinal);
        Assert.Equal(stamps, _run.Stamps());
    }

    [Theory]
    [InlineData(
        Fashion + "metrics: {extractor: 'builtin:fashion', reference: 'builtin:fashion', scores: kid}",
        "only statistics"
    )]
    [InlineData(
        Fashion + "metrics: {extractor: 'builtin:fashion', reference: few.npy, scores: prdc}",
        "at least 6 images"
    )]
    [InlineData(
        "model: normal.json\nseeds: 0-99\nmetrics: {extractor: identity, reference: exact, scores: inception-score}",
        "'logits'"
    )]
    [InlineData("model: normal.json\nseeds: 0-99\nmetrics: {extractor: identity, reference: few.npy}", "64 features")]
    public async Task A_score_that_cannot_be_given_is_refused_before_sampling(string job, string cause)
    {
        WriteFeatures("few.npy", rows: 5, width: 64);

        Assert.Contains(cause, (await _run.RunAsync(job, exitCode: 2)).Error, StringComparison.Ordinal);
        Assert.Empty(_run.ChunkFiles());
    }

    [Fact]
    public async Task Fid_calc_gives_what_the_job_gave()
    {
        WriteFeatures("reference.npy", rows: 500, width: 3);
        await _run.RunAsync(
            "model: normal.json\nseeds: 0-999\nsampler: {nfe: 8}\nmetrics: {extractor: identity, reference: reference.npy}"
        );

        var (output, _) = await DdramProcess.RunAsync(
            _run.Folder.Root,
            0,
            "fid",
            "calc",
            "--images",
            "out/runs/rmd-edm-nfe8/samples.npy",
            "--ref",
            "reference.npy",
            "--json"
        );

        Assert.All(new[] { "frechet", "standardError", "extrapolated" }, key =>
            Assert.Equal(Metric(0).GetProperty(key).GetDouble(), JsonElement.Parse(output).GetProperty(key).GetDouble())
        );
    }

    [Fact]
    public async Task A_damaged_record_of_influences_is_worked_out_again()
    {
        const string Job =
            "model: normal.json\nseeds: 0-99\nsampler: {solver: [rmd, euler], nfe: 8}\nmetrics: {extractor: identity, reference: exact}";
        await _run.RunAsync(Job);
        _run.Folder.Write($"store/v1/jobs/{Text(_run.Result(), "id")}/influence/1-0", new byte[804]);

        await _run.RunAsync(Job, output: "again");

        Assert.Equal(_run.Folder.Read("out/result.json"), _run.Folder.Read("again/result.json"));
    }

    private static string? Text(JsonElement parent, string key) => parent.GetProperty(key).GetString();

    private JsonElement Metric(int run) => _run.Runs()[run].GetProperty("metrics")[0];

    private float[] WriteFeatures(string name, int rows, int width)
    {
        var values = new float[rows * width];
        SeedNoise.AddNormals(7, 0, NoiseSlot.Start, 2, values);
        _run.Folder.Write(name, [.. Npy.Header("<f4", rows, width), .. MemoryMarshal.AsBytes(values.AsSpan())]);
        return values;
    }
}
