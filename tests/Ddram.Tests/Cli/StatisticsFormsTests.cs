using System.Text.Json;
using Ddram.Formats.Images;
using Ddram.Formats.Numpy;
using Ddram.Tests.Formats;

namespace Ddram.Tests.Cli;

/// <summary>What <c>ddram fid</c> reads from files of statistics, and what it records in its own.</summary>
public sealed class StatisticsFormsTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("dataset_stats.npz", 4.359583156510578, "'m2' and 's2'")]
    [InlineData("metric.pt", 4.359583282584442, "'real_features_sum'")]
    public async Task Another_tools_reference_gives_its_distance(string file, double distance, string keys)
    {
        var (output, error) = await CalcAsync(
            0,
            Repository.Data("statistics/features.npy"),
            Repository.Data($"statistics/{file}")
        );

        Assert.Equal(distance, FrechetIn(output), tolerance: 1e-5);
        Assert.Contains(keys, error);
    }

    [Fact]
    public async Task A_metric_that_saw_both_sides_scores_its_fake_images_against_its_real_ones()
    {
        // The real features are 1 and 3, and the fake ones 4 and 6: the same spread, with means 3 apart.
        WriteNpz("state.npz", [.. Sums("fid.real", 4, 10, count: 2), .. Sums("fid.fake", 10, 52, count: 2)]);

        var (output, _) = await CalcAsync(0, "state.npz", "state.npz");

        Assert.Equal(9, FrechetIn(output), tolerance: 1e-9);
    }

    [Fact]
    public async Task Keys_that_name_their_sides_are_followed()
    {
        WriteNpz("both.npz", [.. Pair("mu_fake", "sigma_fake", 5), .. Pair("mu_real", "sigma_real", 1)]);
        WriteNpz("zero.npz", Pair("mu", "sigma", 0));

        Assert.Equal(1, FrechetIn((await CalcAsync(0, "zero.npz", "both.npz")).Output), tolerance: 1e-9);
        Assert.Equal(25, FrechetIn((await CalcAsync(0, "both.npz", "zero.npz")).Output), tolerance: 1e-9);
    }

    [Fact]
    public async Task A_reference_that_is_in_doubt_is_refused()
    {
        WriteNpz("zero.npz", Pair("mu", "sigma", 0));
        WriteNpz("two.npz", [.. Pair("m1", "s1", 5), .. Pair("m2", "s2", 1)]);
        WriteNpz("no-real.npz", [.. Sums("real", 0, 0, count: 0), .. Sums("fake", 10, 52, count: 2)]);

        Assert.Contains("'m1' and 's1'; 'm2' and 's2'", (await CalcAsync(2, "zero.npz", "two.npz")).Error);
        Assert.Contains("fewer than 2 real images", (await CalcAsync(2, "zero.npz", "no-real.npz")).Error);
    }

    [Theory]
    [InlineData(8, 8, null)]
    [InlineData(6, 6, "its images are 6 x 4, and those that are scored against it are 8 x 4.")]
    [InlineData(
        8,
        9,
        "its images are of mixed sizes, such as 8 x 4 and 9 x 4, and those that are scored against it are 8 x 4."
    )]
    public async Task Statistics_warn_of_sizes_as_their_folder_does(int firstWidth, int lastWidth, string? warning)
    {
        _folder.Write("mean.onnx", TestPictures.MeanExtractor);
        WritePictures("samples", 8, 8, 8, 8);
        WritePictures("real", firstWidth, firstWidth, lastWidth);
        await DdramProcess.RunAsync(
            _folder.Root,
            0,
            "fid",
            "ref",
            "--data=real",
            "--dest=real.npz",
            "--extractor=mean.onnx"
        );

        foreach (var reference in new[] { "real", "real.npz" })
        {
            var (_, error) = await CalcAsync(0, "samples", reference, "mean.onnx");

            Assert.Equal(warning is not null, error.Contains("A difference in size", StringComparison.Ordinal));
            Assert.Contains(warning ?? "", error);
        }
    }

    private static double FrechetIn(string json) => JsonElement.Parse(json).GetProperty("frechet").GetDouble();

    private static (string, NumpyArray)[] Pair(string meanKey, string covarianceKey, double mean) =>
        [(meanKey, NumpyArray.Of([mean], 1)), (covarianceKey, NumpyArray.Of([1.0], 1, 1))];

    private static (string, NumpyArray)[] Sums(string side, double sum, double squares, long count) =>
        [
            ($"{side}_features_sum", NumpyArray.Of([sum], 1)),
            ($"{side}_features_cov_sum", NumpyArray.Of([squares], 1, 1)),
            ($"{side}_features_num_samples", NumpyArray.Of(count)),
        ];

    private void WriteNpz(string path, (string, NumpyArray)[] arrays) =>
        _folder.Write(path, TestImages.Written(stream => Npz.Write(stream, arrays)));

    private void WritePictures(string folder, params int[] widths)
    {
        foreach (var (index, width) in widths.Index())
        {
            var pixels = new byte[3 * 4 * width];
            new Random(index).NextBytes(pixels);
            _folder.Write($"{folder}/{index}.png", Png.Encode(new Picture(3, 4, width, pixels)));
        }
    }

    private Task<(string Output, string Error)> CalcAsync(
        int exitCode,
        string images,
        string reference,
        string extractor = "identity"
    ) =>
        DdramProcess.RunAsync(
            _folder.Root,
            exitCode,
            "fid",
            "calc",
            "--images",
            images,
            "--ref",
            reference,
            "--extractor",
            extractor,
            "--json"
        );
}
