using System.IO.Compression;
using System.Text.Json;
using Ddram.Formats;
using Ddram.Formats.Numpy;
using Ddram.Metrics;
using Ddram.Models.Extractors;
using Ddram.Models.Onnx;
using Ddram.Sampling.Inputs;
using Ddram.Tests.Formats;
using Ddram.Tests.Metrics;
using Ddram.Tests.Models;
using Google.Protobuf;

namespace Ddram.Tests.Cli;

/// <summary>
/// No command here may need the default extractor without a file in the cache, since it would be downloaded.
/// </summary>
public sealed class FidTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public FidTests() => _folder.Write("pixels.onnx", TestPictures.Extractor);

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Ref_counts_every_subfolder_and_the_short_last_batch_and_no_litter()
    {
        var pixels = _folder.WritePictures("data", 261);
        _folder.Write("data/0/._000.png", "litter");
        _folder.Write("data/labels.csv", "litter");
        _folder.Write("data/extra.tga", "of a kind that is not read");

        var (output, error) = await FidAsync(
            0,
            "ref --data data --dest ref.npz --features rows.npy --extractor pixels.onnx --batch 7"
        );

        var (written, expected) = (_folder.Read("ref.npz").AsStatistics(), TestPictures.StatisticsOf(pixels));
        Assert.Equal(261, written.Count);
        Close.Equal(expected.Mean.ToArray(), written.Mean, 1e-9);
        Close.Equal(expected.Covariance.ToArray(), written.Covariance, 1e-7);
        Close.Equal(pixels, Npy.Read(new MemoryStream(_folder.Read("rows.npy"))).ToDoubles(), 0);
        Assert.Contains("261 images", output);
        Assert.Contains("left out: 1 .tga.", error);
    }

    [Fact]
    public async Task A_folder_a_zip_their_statistics_and_a_url_give_one_distance_at_any_batch_size()
    {
        var expected = Frechet.Distance(
            TestPictures.StatisticsOf(_folder.WritePictures("made", 50)),
            TestPictures.StatisticsOf(_folder.WritePictures("data", 110, seed: 2))
        );
        await ZipFile.CreateFromDirectoryAsync(
            _folder["data"],
            _folder["data.zip"],
            TestContext.Current.CancellationToken
        );
        await FidAsync(0, "ref --data data.zip --dest ref.npz --extractor pixels.onnx");
        using var server = new FileServer(_folder.Read("ref.npz"));

        foreach (
            var (reference, batch) in new[]
            {
                ("data", 1),
                ("data.zip", 7),
                ("ref.npz", 64),
                ($"http://{server.Address}/ref.npz", 3),
            }
        )
        {
            Assert.Equal(
                expected,
                await DistanceAsync($"--images made --ref={reference} --extractor pixels.onnx --batch {batch}"),
                1e-6 * expected
            );
        }
    }

    [Theory]
    [InlineData("reference-stats.npz", 1e-6)]
    [InlineData("reference-stats-deflated-float32.npz", 1e-4)]
    [InlineData("reference-stats-edm2.pkl", 1e-6)]
    public async Task Two_files_of_statistics_need_no_extractor(string reference, double tolerance)
    {
        var expected = JsonElement
            .Parse(_folder.Read(Repository.Data("metrics/expected.json")))
            .GetProperty("frechet")
            .GetDouble();
        _folder.Write("made", _folder.Read(Repository.Data("metrics/generated-stats.npz")));
        _folder.Write("ref", _folder.Read(Repository.Data($"metrics/{reference}")));
        WriteFalseInception();

        Assert.Equal(expected, await DistanceAsync("--images made --ref ref"), tolerance * expected);
    }

    [Fact]
    public async Task Fewer_images_than_features_give_a_real_distance_that_is_never_negative()
    {
        float[] first = _folder.WritePictures("a", 2),
            second = _folder.WritePictures("b", 2, seed: 2);

        // Two points u, v have the covariance ddᵀ/2 with d = u − v, so the trace of the root is |d₁·d₂|/2.
        var expected = 0.0;
        var overlap = 0.0;
        for (var i = 0; i < TestPictures.Width; i++)
        {
            double u1 = first[i],
                v1 = first[i + TestPictures.Width],
                u2 = second[i],
                v2 = second[i + TestPictures.Width];
            expected += Math.Pow((u1 + v1 - u2 - v2) / 2, 2) + ((Math.Pow(u1 - v1, 2) + Math.Pow(u2 - v2, 2)) / 2);
            overlap += (u1 - v1) * (u2 - v2);
        }

        Assert.Equal(
            expected - Math.Abs(overlap),
            await DistanceAsync("--images a --ref b --extractor pixels.onnx"),
            1e-6 * expected
        );
        Assert.InRange(await DistanceAsync("--images a --ref a --extractor pixels.onnx"), 0, 1e-6 * expected);
    }

    [Fact]
    public async Task A_failure_near_the_end_names_the_image_and_the_same_command_resumes()
    {
        // Every feature is the size of its batch, which shows the command that made it.
        var graph = GraphBuilder.Create("batch-size");
        var images = graph.Input("images", ElementType.UInt8, GraphBuilder.Batch, 3, 2, 4).Cast(ElementType.Float32);
        graph.Output(
            "features",
            (images.Reshape(0, -1).Sum(1, keep: true) * 0)
                + images.Apply("Shape").Slice(0, 0, 1).Cast(ElementType.Float32),
            GraphBuilder.Batch,
            1
        );
        _folder.Write("batch.onnx", graph.Model.ToByteArray());
        _folder.WritePictures("data", 1280);
        _folder.Write("data/9/999.png", "damaged");
        const string Command = "ref --data data --dest ref.npz --features rows.npy --extractor batch.onnx --batch ";

        Assert.Contains("9/999.png", (await FidAsync(2, Command + 1)).Error);
        Assert.Empty(_folder.Files(".", "ref.npz*"));
        _folder.WritePictures("data", 1280);
        await FidAsync(0, Command + 2);

        // Chunks that the worker holds at one time may be made in any order, but the first is long done by the last.
        var rows = Npy.Read(new MemoryStream(_folder.Read("rows.npy"))).ToDoubles();
        Assert.Equal(Enumerable.Repeat(1.0, 256), rows[..256]);
        Assert.Equal(Enumerable.Repeat(2.0, 256), rows[^256..]);
    }

    [Fact]
    public async Task Statistics_name_their_resizing_and_serve_only_that_one()
    {
        _folder.Write(PublishedWeights.Inception.FileName, TestWeights.Bytes("inception"));
        _folder.WritePictures("a", 2);
        var extractor = $"--extractor {PublishedWeights.Inception.FileName}";
        await FidAsync(0, $"ref --data a --dest ref.npz {extractor} --resize pytorch --spatial");
        var calc = $"calc --images a --ref ref.npz {extractor} --scores sfid --json";

        var (_, refusal) = await FidAsync(2, calc);
        var (output, error) = await FidAsync(0, $"{calc} --resize pytorch");

        Assert.Contains("made with the resizing 'pytorch'", refusal);
        Assert.DoesNotContain("warning", error);
        var result = JsonElement.Parse(output);
        Assert.Equal("pytorch", result.GetProperty("resize").GetString());
        Assert.InRange(result.GetProperty("frechet").GetDouble(), 0, 1e-3);
        Assert.InRange(result.GetProperty("sfid").GetDouble(), 0, 1e-3);
    }

    [Fact]
    public async Task Inception_with_other_weights_is_never_called_fid_and_names_its_resizing()
    {
        _folder.Write(PublishedWeights.Inception.FileName, TestWeights.Bytes("inception"));
        _folder.WritePictures("a", 2);

        var (output, _) = await FidAsync(
            0,
            $"calc --images a --ref a --extractor {PublishedWeights.Inception.FileName} --json"
        );

        Assert.Equal("Fréchet distance", JsonElement.Parse(output).GetProperty("measure").GetString());
        Assert.Equal("tensorflow", JsonElement.Parse(output).GetProperty("resize").GetString());
    }

    [Fact]
    public async Task Standard_output_has_a_line_for_each_score_and_the_count_goes_beside_it()
    {
        _folder.WritePictures("made", 70);
        _folder.WritePictures("data", 30, seed: 2);
        const string Command = "calc --images made --ref data --extractor identity --num 60";

        var (plain, error) = await FidAsync(0, Command);
        var (withKid, _) = await FidAsync(0, $"{Command} --scores kid");
        var (json, _) = await FidAsync(0, $"{Command} --json");

        Assert.Matches(@"\AFréchet distance: \S+ ± \S+, extrapolated to infinitely many samples: \S+\s*\z", plain);
        Assert.StartsWith(plain + "KID: ", withKid);
        Assert.Contains("Scored 60 images", error);
        Assert.Equal(60, JsonElement.Parse(json).GetProperty("count").GetInt32());
    }

    [Fact]
    public async Task A_seed_that_chooses_nothing_draws_a_warning()
    {
        _folder.WritePictures("made", 5);

        var (_, error) = await FidAsync(0, "calc --images made --ref made --extractor identity --seed 3");

        Assert.Contains("warning: --seed has no effect without --num", error);
    }

    [Theory]
    [InlineData("--ref builtin:fashion --extractor pixels.onnx", "it has 64 features")]
    [InlineData("--ref other.npz --extractor pixels.onnx", "another extractor")]
    [InlineData("--ref made --extractor pixels.onnx --num 4", "--num asks for 4")]
    [InlineData("--ref made", "is not the published file")]
    public async Task Calc_refuses_what_would_give_a_misleading_number(string flags, string cause)
    {
        var statistics = TestPictures.StatisticsOf(_folder.WritePictures("made", 3));
        using (var file = File.Create(_folder["other.npz"]))
        {
            new StatisticsFile(
                statistics.Mean.ToArray(),
                statistics.Covariance.ToArray(),
                3,
                new string('0', 64)
            ).Write(file);
        }

        WriteFalseInception();

        var (output, error) = await FidAsync(2, $"calc --images made {flags}");

        Assert.Contains(cause, error);
        Assert.Empty(output);
    }

    private void WriteFalseInception() =>
        _folder.Write($"{DdramProcess.Cache}/downloads/{PublishedWeights.Inception.FileName}", "not the weights");

    private Task<(string Output, string Error)> FidAsync(int exitCode, string arguments) =>
        DdramProcess.RunAsync(_folder.Root, exitCode, ["fid", .. arguments.Split(' '), "--device", "cpu"]);

    private async Task<double> DistanceAsync(string flags) =>
        JsonElement.Parse((await FidAsync(0, $"calc {flags} --json")).Output).GetProperty("frechet").GetDouble();
}
