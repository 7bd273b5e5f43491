using Ddram.Formats.Images;
using Ddram.Formats.Numpy;
using Ddram.Tests.Models;

namespace Ddram.Tests.Cli;

public sealed class BatchTests : IDisposable
{
    private readonly RunFixture _user = new();

    public void Dispose() => _user.Dispose();

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public async Task Save_npz_writes_the_pictures_in_order_of_seed_with_three_channels_last(int channels)
    {
        _user.Folder.Write("model.onnx", TestModels.Gaussian(channels, 2, 5));
        const string Job = "{model: model.onnx, seeds: '30, 0-8', chunkSize: 4, sampler: {nfe: 4}";
        await _user.RunAsync(Job + ", save: npy}", output: "floats");
        var planes = Picture.Quantise([
            .. _user.Array("samples.npy", "floats").ToDoubles().Select(value => (float)value),
        ]);

        await _user.RunAsync(Job + ", save: npz}");

        var path = $"out/{_user.Runs()[0].GetProperty("directory")}/samples.npz";
        using var file = new Npz(new MemoryStream(_user.Folder.Read(path)));
        var batch = file.Find("arr_0")!;
        var expected =
            from image in Enumerable.Range(0, 10)
            from pixel in Enumerable.Range(0, 2 * 5)
            from colour in Enumerable.Range(0, 3)
            select planes[(((image * channels) + (colour % channels)) * 2 * 5) + pixel];
        Assert.Equal("|u1", batch.Type);
        Assert.Equal([10, 2, 5, 3], batch.Shape);
        Assert.Equal(expected, batch.Data);

        // The batch is the job's own samples, so as a reference it lies at no distance from them.
        await _user.RunAsync(Job + $", metrics: {{extractor: identity, reference: {path}}}}}", output: "again");
        Assert.InRange(_user.Distances("again")[0], 0, 0.1);
    }

    [Fact]
    public async Task Save_npz_refuses_samples_that_are_not_images()
    {
        var (_, error) = await _user.RunAsync("{model: mixture.json, seeds: 0-3, save: npz}", exitCode: 2);

        Assert.Contains("'save: npz' needs images", error);
    }
}
