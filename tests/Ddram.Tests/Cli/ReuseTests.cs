using Ddram.Formats;
using Ddram.Tests.Models;

namespace Ddram.Tests.Cli;

public sealed class ReuseTests : IDisposable
{
    private const string Scored =
        "model: mixture.json\nmetrics: [{extractor: identity, reference: exact}]\nchunkSize: 8\n";

    private readonly RunFixture _user = new();

    public void Dispose() => _user.Dispose();

    [Fact]
    public async Task A_repeated_job_samples_nothing_and_a_widened_one_only_what_is_new()
    {
        await _user.RunAsync(Scored + "seeds: 8-23");
        var (stamps, result) = (_user.Stamps(), _user.Folder.Read("out/result.json"));

        Assert.Contains(", 0 to make", (await _user.RunAsync(Scored + "seeds: 8-23")).Error);
        Assert.Equal(stamps, _user.Stamps());
        Assert.Equal(result, _user.Folder.Read("out/result.json"));

        await _user.RunAsync(Scored + "seeds: 0-31\nsampler: {solver: [heun, rmd]}");
        Assert.ProperSuperset(stamps, _user.Stamps());
        Assert.Equal(8, _user.ChunkFiles().Length);
    }

    [Fact]
    public async Task A_new_extractor_reuses_the_samples()
    {
        const string Job = "model: images.onnx\nseeds: 0-31\nchunkSize: 8\n";
        _user.Folder.Write("pixels.onnx", TestModels.PixelExtractor(3, 2, 4));
        using (var reference = File.Create(_user.Folder["black.npz"]))
        {
            new StatisticsFile(new double[24], new double[24 * 24]).Write(reference);
        }

        await _user.RunAsync(Job);
        var stamps = _user.Stamps();
        await _user.RunAsync(
            Job
                + "metrics: [{extractor: pixels.onnx, reference: black.npz}, {extractor: identity, reference: black.npz}]"
        );

        Assert.Equal(stamps, _user.Stamps("*.samples"));
        Assert.Equal(3 * 4, _user.Stamps().Count);
        Assert.Equal(
            _user.Distances()[0],
            _user.Runs()[0].GetProperty("metrics")[1].GetProperty("frechet").GetDouble()
        );
    }

    [Fact]
    public async Task A_changed_class_or_model_file_never_meets_stale_samples()
    {
        _user.Folder.Write("model.onnx", TestModels.Conditional(2));
        async Task<IEnumerable<double>> SampleAsync(int label)
        {
            await _user.RunAsync($"model: model.onnx\nseeds: 0\nclass: {label}");
            return _user.Array("samples.npy").ToDoubles().Select(value => Math.Round(Math.Abs(value)));
        }

        Assert.Equal([1, 0], await SampleAsync(0));
        Assert.Equal([0, 1], await SampleAsync(1));
        _user.Folder.Write("model.onnx", TestModels.Conditional(3));
        Assert.Equal([0, 1, 0], await SampleAsync(1));
    }

    [Theory]
    [InlineData("*.samples", "")]
    [InlineData("*.samples", "name: another")]
    [InlineData("*.identity", "name: another")]
    public async Task A_damaged_chunk_is_made_again(string part, string change)
    {
        const string Job = Scored + "seeds: 0-23\n";
        await _user.RunAsync(Job);
        var file = _user.ChunkFiles(part)[1];
        var damaged = File.ReadAllBytes(file);
        damaged[^40] ^= 0x40;
        File.WriteAllBytes(file, damaged);

        await _user.RunAsync(Job + change, output: "again");

        Assert.NotEqual(damaged, File.ReadAllBytes(file));
        Assert.Equal(_user.Exported(), _user.Exported("again"));
        Assert.Equal(_user.Distances(), _user.Distances("again"));
    }
}
