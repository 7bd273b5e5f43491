using System.IO.Compression;
using System.Text;
using Ddram.Tests.Models;

namespace Ddram.Tests.Cli;

public sealed class ReferenceTests : IDisposable
{
    private readonly RunFixture _user = new();

    public ReferenceTests()
    {
        _user.Folder.Write("pixels.onnx", TestPictures.Extractor);
        _user.Folder.WritePictures("data", 110);
    }

    public void Dispose() => _user.Dispose();

    [Fact]
    public async Task A_folder_and_a_zip_score_as_the_statistics_that_fid_ref_makes_of_them()
    {
        _user.Folder.Write("data/.DS_Store", "litter");
        await ZipFile.CreateFromDirectoryAsync(
            _user.Folder["data"],
            _user.Folder["data.zip"],
            TestContext.Current.CancellationToken
        );
        await MakeStatisticsAsync();

        await _user.RunAsync(Job("ref.npz", "data", "data.zip"));

        var distances = _user
            .Runs()[0]
            .GetProperty("metrics")
            .EnumerateArray()
            .Select(metric => metric.GetProperty("frechet").GetDouble())
            .ToArray();
        var (output, _) = await DdramProcess.RunAsync(
            _user.Folder.Root,
            0,
            "fid",
            "calc",
            "--images",
            "out",
            "--ref",
            "ref.npz",
            "--extractor",
            "pixels.onnx",
            "--json"
        );
        var expected = System.Text.Json.JsonElement.Parse(output).GetProperty("frechet").GetDouble();
        Assert.Equal([expected, expected, expected], distances, (a, b) => Math.Abs(a - b) <= 1e-6 * a);
    }

    [Theory]
    [InlineData("0/000.png")]
    [InlineData("1/109.png")]
    public async Task An_unreadable_image_is_named_and_the_mended_set_is_scored(string image)
    {
        _user.Folder.Write($"data/{image}", "damaged");
        Assert.Contains(image, (await _user.RunAsync(Job("data"), exitCode: 2)).Error);

        _user.Folder.WritePictures("data", 110);
        await _user.RunAsync(Job("data"));
        Assert.True(Assert.Single(_user.Distances()) > 0);
    }

    [Theory]
    [InlineData("pixels.onnx", "builtin:fashion", "it has 64 features")]
    [InlineData("other.onnx", "ref.npz", "another extractor")]
    public async Task A_reference_of_another_width_or_extractor_is_refused_before_any_sampling(
        string extractor,
        string reference,
        string cause
    )
    {
        _user.Folder.Write("other.onnx", TestPictures.Extractor.WithMetadata("version", "2"));
        await MakeStatisticsAsync();

        var (_, error) = await _user.RunAsync(
            $"model: images.onnx\nseeds: 0-9\nmetrics: {{extractor: {extractor}, reference: {reference}}}",
            exitCode: 2
        );

        Assert.Contains(cause, error);
        Assert.Empty(_user.ChunkFiles());
    }

    [Fact]
    public async Task A_url_is_fetched_once_and_its_secrets_are_neither_printed_nor_stored()
    {
        await MakeStatisticsAsync();
        using var server = new FileServer(_user.Folder.Read("ref.npz"));
        var job = Job($"http://me:hush@{server.Address}/ref.npz?key=hush");

        var said = $"{await _user.RunAsync(job)}{await _user.RunAsync(job)}";

        Assert.Equal($"Basic {Convert.ToBase64String("me:hush"u8)}", Assert.Single(server.Requests)["Authorization"]);
        Assert.Contains(_user.Folder[DdramProcess.Cache], said);
        Assert.DoesNotContain("hush", said);
        Assert.All(_user.Folder.Files(".").Except(["job.yaml"]), file =>
            Assert.DoesNotContain("hush", file + Encoding.Latin1.GetString(_user.Folder.Read(file)))
        );
    }

    private static string Job(params string[] references) =>
        $"model: images.onnx\nseeds: 0-39\nchunkSize: 32\nsampler: {{steps: 4}}\nmetrics:\n{string.Concat(references.Select(reference => $"  - {{extractor: pixels.onnx, reference: '{reference}'}}\n"))}";

    private Task<(string, string)> MakeStatisticsAsync() =>
        DdramProcess.RunAsync(
            _user.Folder.Root,
            0,
            "fid",
            "ref",
            "--data",
            "data",
            "--dest",
            "ref.npz",
            "--extractor",
            "pixels.onnx"
        );
}
