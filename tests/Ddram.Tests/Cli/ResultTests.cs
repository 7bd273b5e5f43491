using Ddram.Formats.Images;
using Ddram.Models;
using Ddram.Sampling;
using Ddram.Tests.Metrics;
using Ddram.Tests.Models;
using SkiaSharp;

namespace Ddram.Tests.Cli;

public sealed class ResultTests : IDisposable
{
    private readonly RunFixture _user = new();

    public void Dispose() => _user.Dispose();

    [Fact]
    public async Task Arrays_hold_the_samples_of_the_library_in_rising_order_of_seed()
    {
        ulong[] seeds = [0, 1, 2, 3, 4, 500, (1UL << 53) - 1];

        var (output, _) = await _user.RunAsync(
            """
            model: mixture.json
            seeds: [9007199254740991, 500, 0-4]
            sampler: {solver: [rmd, euler], process: ou, eta: 1, nfe: 16}
            metrics: [{extractor: identity, reference: exact}]
            chunkSize: 2
            """
        );

        Assert.Equal(
            (1, "job"),
            (_user.Result().GetProperty("formatVersion").GetInt32(), _user.Result().GetProperty("name").GetString())
        );
        foreach (var (index, solver) in Enumerable.Index<string>(["rmd", "euler"]))
        {
            var (run, samples) = (_user.Runs()[index], _user.Array("samples.npy", run: index));
            Assert.Equal(
                (16, 7, $"runs/{solver}-ou-nfe16"),
                (
                    run.GetProperty("nfe").GetInt32(),
                    run.GetProperty("count").GetInt32(),
                    run.GetProperty("directory").GetString()
                )
            );
            Assert.Equal(solver == "rmd" ? 8 : 16, run.GetProperty("sampler").GetProperty("steps").GetInt32());
            Assert.Equal("identity", run.GetProperty("metrics")[0].GetProperty("extractor").GetString());
            Assert.Equal("<f4", samples.Type);
            Assert.Equal([7, 3], samples.Shape);
            Close.Equal(
                samples.ToDoubles(),
                Sample(
                    TestModels.Mixture,
                    new()
                    {
                        Solver = solver,
                        Process = "ou",
                        Eta = 1,
                        Nfe = 16,
                    },
                    seeds
                ),
                1e-5
            );
            Assert.Equal(seeds.Select(seed => (double)seed), _user.Array("seeds.npy", run: index).ToDoubles());
            Assert.Contains($"{solver}-ou-nfe16", output);
        }
    }

    [Fact]
    public async Task Pictures_lie_a_thousand_to_a_folder_and_the_grid_shows_the_first_64()
    {
        ulong[] seeds = [.. Enumerable.Range(940, 70).Select(seed => (ulong)seed)];
        var expected = Picture.Quantise(Sample(RunFixture.ImageModel, new() { Nfe = 8 }, seeds));

        await _user.RunAsync("{model: images.onnx, seeds: 940-1009, sampler: {nfe: 8}, chunkSize: 16}");

        const string Run = "out/runs/rmd-edm-nfe8";
        string[] names = [.. seeds.Select(seed => $"{(seed < 1000 ? "000000" : "001000")}/{seed:D6}.png")];
        Assert.Equal([.. names, "grid.png"], _user.Folder.Files(Run));
        using var grid = SKBitmap.Decode(_user.Folder.Read($"{Run}/grid.png"));
        Assert.Equal((8 * 4, 8 * 2), (grid.Width, grid.Height));
        foreach (var (row, name) in names.Index())
        {
            using var picture = SKBitmap.Decode(_user.Folder.Read($"{Run}/{name}"));
            for (var i = 0; i < 8; i++)
            {
                var colour = new SKColor(
                    expected[(24 * row) + i],
                    expected[(24 * row) + 8 + i],
                    expected[(24 * row) + 16 + i]
                );
                Assert.Equal(colour, picture.GetPixel(i % 4, i / 4));
                Assert.True(row >= 64 || colour == grid.GetPixel((row % 8 * 4) + (i % 4), (row / 8 * 2) + (i / 4)));
            }
        }
    }

    [Fact]
    public async Task Batch_size_and_chunk_size_change_no_sample()
    {
        const string Job = "model: mixture.json\nseeds: 0-99\nsampler: {eta: 1, nfe: 16}\n";

        await _user.RunAsync(Job, output: "whole");
        await _user.RunAsync(Job + "chunkSize: 7", output: "cut", flags: ["--batch", "3"]);

        Assert.Equal(1 + 15, _user.ChunkFiles().Length);
        Assert.Equal(3, _user.Runs("cut")[0].GetProperty("madeBy")[0].GetProperty("batch").GetInt32());
        Close.Equal(
            _user.Array("samples.npy", "whole").ToDoubles(),
            _user.Array("samples.npy", "cut").ToDoubles(),
            1e-5
        );
    }

    [Fact]
    public async Task The_bundled_model_makes_pictures_far_nearer_to_its_data_than_noise_is()
    {
        await _user.RunAsync(
            """
            model: builtin:fashion
            seeds: 0-63
            sampler: [{nfe: 16}, {steps: 2, sigmaMin: 10, stopEarly: true}]
            metrics: [{extractor: builtin:fashion, reference: builtin:fashion}]
            save: none
            """
        );

        Assert.InRange(_user.Distances()[0], 0, _user.Distances()[1] / 4);
        Assert.Equal(["grid.png", "grid.png"], _user.Folder.Files("out/runs").Select(Path.GetFileName));
    }

    private static float[] Sample(byte[] model, SamplerOptions options, ulong[] seeds)
    {
        var denoiser = model.AsDenoiser();
        using var session = new SamplingSession(denoiser, Device.Cpu(1));
        return session.Sample(
            new Sampler(options, denoiser.NoiseRange),
            seeds,
            cancellation: TestContext.Current.CancellationToken
        );
    }
}
