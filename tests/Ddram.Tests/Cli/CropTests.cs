using System.Text.Json;
using Ddram.Formats.Images;
using Ddram.Formats.Numpy;
using Ddram.Tests.Formats;
using Ddram.Tests.Metrics;
using Ddram.Tests.Models;

namespace Ddram.Tests.Cli;

public sealed class CropTests : IDisposable
{
    private static readonly string Photos = Repository.Data("data-sets/photos");
    private static readonly string CroppedByPillow = Repository.Data("data-sets/photos-cropped-8.npy");

    private readonly RunFixture _user = new();

    public void Dispose() => _user.Dispose();

    [Fact]
    public async Task Ref_crops_to_the_bytes_that_pillow_gives_and_its_statistics_say_so()
    {
        await FidAsync(0, "ref", "--data", Photos, "--crop", "8", "--dest", "ref.npz", "--features", "rows.npy");

        using var expected = File.ReadAllBytes(CroppedByPillow).AsDataSet();
        var rows = Npy.Read(new MemoryStream(_user.Folder.Read("rows.npy"))).ToDoubles();
        Assert.Equal(
            expected.Pictures().SelectMany(new PixelShape(3, 8, 8).ValuesOf),
            rows.Select(value => (float)value)
        );
        var statistics = _user.Folder.Read("ref.npz").AsStatistics();
        Assert.Equal(8, statistics.Crop);
        Assert.Contains((new ImageSize(Width: 47, Height: 33), 1L), statistics.Sizes!.Counts);

        // Samples that have the crop's size need no flag, and another crop is a mistake.
        var (_, ofSameSize) = await FidAsync(0, "calc", "--images", CroppedByPillow, "--ref", "ref.npz");
        var (_, ofOtherCrop) = await FidAsync(2, "calc", "--images", Photos, "--ref", "ref.npz", "--crop", "4");
        Assert.DoesNotContain("size", ofSameSize);
        Assert.Contains("made with the crop 8, and this score uses 4", ofOtherCrop);
    }

    [Fact]
    public async Task Calc_crops_both_sides_and_its_result_names_the_crop()
    {
        var (output, error) = await FidAsync(0, "calc", "--images", Photos, "--ref", Photos, "--crop", "8", "--json");

        Assert.Equal(8, JsonElement.Parse(output).GetProperty("crop").GetInt32());
        Assert.Contains("cropped to 8 x 8", error);
    }

    [Fact]
    public async Task A_models_samples_are_cropped_as_given_images_are_and_each_crop_has_features_of_its_own()
    {
        _user.Folder.Write("pixels.onnx", TestModels.PixelExtractor(3, 3, 3));
        var metrics = $$"""
            metrics:
              - {extractor: identity, reference: '{{Photos}}', crop: 1}
              - {extractor: identity, reference: '{{Photos}}', crop: 3}
              - {extractor: pixels.onnx, reference: '{{Photos}}', crop: 3}
            """;

        await _user.RunAsync($"model: images.onnx\nseeds: 0-39\nsampler: {{nfe: 4}}\nsave: npz\n{metrics}");
        var samples = $"out/{_user.Runs()[0].GetProperty("directory")}/samples.npz";
        await _user.RunAsync($"images: {samples}\n{metrics}", output: "given");

        var ofSamples = Distances("out");
        Close.Equal(Distances("given"), ofSamples, 1e-6);
        Assert.Equal(ofSamples[1], ofSamples[2], tolerance: 1e-4 * ofSamples[1]);
        Assert.NotEqual(ofSamples[0], ofSamples[1], tolerance: 1);
        Assert.Contains(
            "crop: 3",
            await File.ReadAllTextAsync(_user.Folder["out/report.html"], TestContext.Current.CancellationToken)
        );

        double[] Distances(string output) =>
            [
                .. _user
                    .Runs(output)[0]
                    .GetProperty("metrics")
                    .EnumerateArray()
                    .Select(metric => metric.GetProperty("frechet").GetDouble()),
            ];
    }

    [Theory]
    [InlineData("mixture.json", 8, "'crop' is for images")]
    [InlineData("images.onnx", 4_097, "crop")]
    [InlineData("images.onnx", 0, "crop")]
    public async Task A_crop_that_cannot_be_made_is_refused(string model, int crop, string cause)
    {
        var job = $"{{model: {model}, seeds: 0-9, statistics: {{extractor: identity, crop: {crop}}}}}";

        Assert.Contains(cause, (await _user.RunAsync(job, exitCode: 2)).Error);
    }

    private Task<(string Output, string Error)> FidAsync(int exitCode, params string[] arguments) =>
        DdramProcess.RunAsync(
            _user.Folder.Root,
            exitCode,
            ["fid", .. arguments, "--extractor", "identity", "--device", "cpu"]
        );
}
