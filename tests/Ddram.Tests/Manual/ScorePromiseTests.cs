using System.Globalization;
using System.Text;
using System.Text.Json;
using Ddram.Coordinator.Submission;
using Ddram.Formats;
using Ddram.Formats.Numpy;
using Ddram.Models.Onnx;
using Ddram.Sampling.Inputs;
using Ddram.Tests.Cli;
using Ddram.Tests.Formats;
using Ddram.Tests.Metrics;
using Ddram.Tests.ModelJobs;
using Ddram.Tests.Models;

namespace Ddram.Tests.Manual;

/// <summary>What the manual says of scores, followed from the job's text to its result.</summary>
public sealed class ScorePromiseTests(ModelJobUser user) : IClassFixture<ModelJobUser>
{
    [Fact]
    public async Task Each_metric_has_the_distance_the_error_bar_and_the_interval_of_the_formulas()
    {
        (double Mean, double Deviation)[] references = [(1, 2), (-0.5, 0.1)];
        user.Folder.Write("line.onnx", TestModels.Gaussian(1));
        WriteStatistics("wide.npz", references[0].Mean, references[0].Deviation);
        WriteStatistics("narrow.npz", references[1].Mean, references[1].Deviation);

        var files = await user.RunAsync(
            """
            model: line.onnx
            seeds: 0-199
            chunkSize: 64
            sampler: {solver: [euler, rmd], nfe: 12, eta: 0.5}
            metrics: [{extractor: identity, reference: wide.npz}, {extractor: identity, reference: narrow.npz}]
            """
        );

        foreach (var (metric, (mean, deviation)) in references.Index())
        {
            var first = OnALine(files.Samples(run: 0).ToDoubles(), mean, deviation);
            var second = OnALine(files.Samples(run: 1).ToDoubles(), mean, deviation);
            var pair = files.Comparisons().Single(each => each.Number("metric") == metric);
            var margin = 1.96 * ErrorOfMean([.. first.Influence.Zip(second.Influence, (one, other) => one - other)]);

            Assert.Equal(first.Distance, files.Scores(0, metric).Number("frechet"), 1e-9);
            Assert.Equal(ErrorOfMean(first.Influence), files.Scores(0, metric).Number("standardError"), 1e-9);
            Assert.Equal(1, (pair.Number("high") - pair.Number("difference")) / margin, 1e-4);
        }
    }

    [Fact]
    public async Task No_score_depends_on_the_chunks_and_the_csv_has_every_digit()
    {
        user.Folder.WritePictures("made", count: 70);
        user.Folder.WritePictures("real", count: 40, seed: 2);
        const string Job = "images: made\nmetrics: {extractor: identity, reference: real, scores: [kid, prdc]}\n";

        var whole = await user.RunAsync(Job);
        var cut = await user.RunAsync(Job + "chunkSize: 9");

        string[] keys = ["frechet", "standardError", "extrapolated", "precision", "recall", "density", "coverage"];
        var row = Assert.Single(cut.CsvRows());
        Assert.Equal(whole.Scores().GetRawText(), cut.Scores().GetRawText());
        Assert.Equal(
            keys.Concat(["kid.mean", "kid.std"]).Select(key => cut.Scores().Number(key)),
            keys.Concat(["kid", "kidStd"]).Select(column => double.Parse(row[column], CultureInfo.InvariantCulture))
        );
        Assert.True(cut.Scores().Number("kid.std") > 0);
    }

    [Fact]
    public async Task Samples_score_the_same_as_bytes_as_floats_and_as_the_batch_that_was_saved()
    {
        user.Folder.Write("images.onnx", RunFixture.ImageModel);
        user.Folder.Write("pixels.onnx", TestPictures.Extractor);
        user.Folder.WritePictures("real", count: 40, seed: 2);
        const string Scored =
            "metrics: [{extractor: pixels.onnx, reference: real}, {extractor: identity, reference: real}]\n"
            + "statistics: {extractor: pixels.onnx, features: true}\n";
        const string Sampled = "model: images.onnx\nseeds: 3-62\nchunkSize: 16\nsampler: {nfe: 8}\n" + Scored;

        var asBytes = await user.RunAsync(Sampled + "save: npz");
        var asFloats = await user.RunAsync(Sampled + "save: npy");
        user.Folder.Write("batch.npz", asBytes.FileOfRun("samples.npz"));
        var asGiven = await user.RunAsync(Scored + "images: batch.npz");

        var distance = asBytes.Scores().Number("frechet");
        var saved = asBytes.FileOfRun("statistics.npz").AsStatistics();
        Assert.All([asBytes, asFloats, asGiven], files =>
        {
            Assert.Equal(distance, files.Scores(metric: 0).Number("frechet"));
            Assert.Equal(distance, files.Scores(metric: 1).Number("frechet"));
            Assert.Equal(asBytes.Features(), files.Features());
        });
        Assert.Equal(60, saved.Count);
        Assert.Equal(asBytes.Features().Chunk(TestPictures.Width).Average(row => row[0]), saved.Mean[0], 1e-9);
    }

    [Fact]
    public async Task Samples_are_resized_as_given_images_are_and_in_the_way_that_the_job_names()
    {
        user.Folder.Write("images.onnx", RunFixture.ImageModel);
        user.Folder.Write("inception.pth", TestWeights.Bytes("inception"));
        ModelJobUser.Copy(user.Folder, "scoring/photos/00.png", "photos/00.png");
        ModelJobUser.Copy(user.Folder, "scoring/photos/01.png", "photos/01.png");
        const string Statistics = "statistics: {extractor: inception.pth, resize: torchmetrics, features: true}\n";

        var sampled = await user.RunAsync(Statistics + "model: images.onnx\nseeds: 0-1\nsave: npz");
        user.Folder.Write("two.npz", sampled.FileOfRun("samples.npz"));
        var given = await user.RunAsync(Statistics + "images: [two.npz, photos]");

        using var ofTorchmetrics = File.OpenRead(Repository.Data("scoring/steps/photos-torchmetrics.npy"));
        Close.Equal(Npy.Read(ofTorchmetrics).ToDoubles()[..(2 * 2048)], given.Features(run: 1), 1e-3);
        Close.Equal(given.Features(run: 0), sampled.Features(), 1e-5);
        Assert.Equal("torchmetrics", sampled.FileOfRun("statistics.npz").AsStatistics().Resize);
    }

    [Fact]
    public async Task Balanced_classes_with_one_sample_each_have_an_error_bar_and_no_extrapolation()
    {
        static Value Denoise(Value x, Value sigma)
        {
            var labels = x.Graph.Input("labels", ElementType.Float32, TestModels.Batch, 20);
            return (x + labels.Slice(axis: 1, start: 0, end: 1)) / ((sigma * sigma) + 1);
        }

        user.Folder.Write("classes.onnx", TestModels.Denoiser([1], Denoise));
        WriteStatistics("wide.npz", mean: 1, deviation: 2);
        const string Job =
            "model: classes.onnx\nclass: balanced\nmetrics: {extractor: identity, reference: wide.npz}\n";

        var one = await user.RunAsync(Job + "seeds: 0-19");
        var two = await user.RunAsync(Job + "seeds: 0-39");

        var (_, influence) = OnALine(one.Samples().ToDoubles(), mean: 1, deviation: 2);
        Assert.Equal(ErrorOfMean(influence), one.Scores().Number("standardError"), 1e-9);
        Assert.Equal(JsonValueKind.Null, one.Scores().At("extrapolated").ValueKind);
        Assert.Contains("two for each of the 20 classes", one.Scores().At("note").GetString());
        Assert.Equal(JsonValueKind.Number, two.Scores().At("extrapolated").ValueKind);
    }

    [Fact]
    public async Task A_job_that_was_scored_without_its_classes_says_so_wherever_its_scores_are_shown()
    {
        user.Folder.Write("labels.onnx", TestModels.Conditional(1));
        WriteStatistics("wide.npz", mean: 1, deviation: 2);
        const string Job =
            "{model: labels.onnx, seeds: 0-9, class: balanced, metrics: {extractor: identity, reference: wide.npz}}";
        var cancellation = TestContext.Current.CancellationToken;
        var corrected = await user.RunAsync(Job);
        var asBefore = await user.ResolveAsync(Job) with { ScoresByStratum = null };

        var layout = await user.Host.Get<JobControl>().SubmitAsync(asBefore, traceParent: null, cancellation);
        var status = await user.Host.UntilEndedAsync(layout.Id);
        var report = await user
            .Host.Coordinator.ResultAsync(layout.Id, cancellation)
            .SingleAsync(file => file.Path == "report.html", cancellation);
        using var page = new MemoryStream();
        await report.WriteAsync(page);

        Assert.Empty(corrected.Result.At("warnings").EnumerateArray());
        Assert.Contains("Send it again", Assert.Single(status.Warnings));
        Assert.Contains("Send it again", Encoding.UTF8.GetString(page.ToArray()));
    }

    /// <summary>The manual's distance and φ, for one feature.</summary>
    private static (double Distance, double[] Influence) OnALine(double[] samples, double mean, double deviation)
    {
        var ownMean = samples.Average();
        var ownDeviation = Deviation(samples);
        var distance = Math.Pow(ownMean - mean, 2) + Math.Pow(ownDeviation - deviation, 2);
        var influence = samples
            .Select(x => x - ownMean)
            .Select(y => (2 * (ownMean - mean) * y) + (y * y * (1 - (deviation / ownDeviation))));
        return (distance, [.. influence]);
    }

    private static double ErrorOfMean(double[] values) => Deviation(values) / Math.Sqrt(values.Length);

    private static double Deviation(double[] values)
    {
        var mean = values.Average();
        return Math.Sqrt(values.Sum(value => Math.Pow(value - mean, 2)) / (values.Length - 1));
    }

    private void WriteStatistics(string path, double mean, double deviation)
    {
        using var file = File.Create(user.Folder[path]);
        new StatisticsFile([mean], [deviation * deviation]).Write(file);
    }
}
