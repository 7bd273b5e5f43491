using System.Diagnostics;
using Ddram.Formats.Images;
using Ddram.Tests.Models;

namespace Ddram.Benchmarks;

/// <summary>
/// <c>ddram fid calc</c> from start to end: its speed beside a torchvision pipeline, and its memory on an ADM batch.
/// </summary>
internal static class FidBenchmark
{
    private const int Side = 256;
    private const int Images = 600;
    private const int Rounds = 3;

    public static async Task SpeedAsync()
    {
        var folder = Directory.CreateTempSubdirectory("ddram-benchmark-");
        var pictures = folder.CreateSubdirectory("pictures").FullName;
        var weights = Path.Combine(folder.FullName, "inception.pth");
        var reference = Path.Combine(folder.FullName, "reference.npz");
        await File.WriteAllBytesAsync(weights, TestWeights.Bytes("inception"));
        for (var image = 0; image < Images; image++)
        {
            await File.WriteAllBytesAsync(
                Path.Combine(pictures, $"{image:D6}.png"),
                Png.Encode(new Picture(3, Side, Side, Pixels(image)))
            );
        }

        await Programs.DdramAsync("fid", "ref", "--data", pictures, "--dest", reference, "--extractor", weights);
        List<double> ours = [];
        List<double> theirs = [];
        List<double> theirDistance = [];
        for (var round = 0; round < Rounds; round++)
        {
            var (seconds, _) = await Programs.DdramAsync(
                "fid",
                "calc",
                "--images",
                pictures,
                "--ref",
                reference,
                "--extractor",
                weights
            );
            ours.Add(seconds);
            var clock = Stopwatch.StartNew();
            var baseline = await Programs.BaselineAsync("torch_fid.py", pictures, reference, "channels-last");
            theirs.Add(clock.Elapsed.TotalSeconds);
            theirDistance.Add(baseline.GetProperty("distanceSeconds").GetDouble());
        }

        Report.Figure($"ddram fid calc on {Images} PNG files", Report.Median(ours), "s");
        Report.Figure("torchvision with channels last, a data loader and scipy", Report.Median(theirs), "s");
        Report.Figure("of which the distance takes", Report.Median(theirDistance), "s");
        Report.AtLeast("its time / Ddram's", Report.Median(theirs) / Report.Median(ours), 1.5);
        folder.Delete(recursive: true);
    }

    /// <summary>
    /// The model and the extractor are trivial, since only the batch's way through memory is at issue.
    /// </summary>
    public static async Task MemoryAsync()
    {
        var small = await PeaksAsync(images: 1_000);
        var large = await PeaksAsync(images: 10_000);
        Report.AtMost("the peak in writing a batch, at ten times the images", large.Writing / small.Writing, 1.25);
        Report.AtMost("the peak in scoring it, likewise", large.Reading / small.Reading, 1.25);
    }

    /// <summary>Smooth waves with some noise, which compress about as a photograph does.</summary>
    private static byte[] Pixels(int seed)
    {
        var random = new Random(seed);
        var frequency = 0.02 + (0.2 * random.NextDouble());
        return
        [
            .. Enumerable
                .Range(0, 3 * Side * Side)
                .Select(i =>
                    (byte)(
                        120
                        + (50 * Math.Sin(frequency * (i % Side)))
                        + (50 * Math.Cos(frequency * (i / Side)))
                        + random.Next(12)
                    )
                ),
        ];
    }

    private static async Task<(double Writing, double Reading)> PeaksAsync(int images)
    {
        var folder = Directory.CreateTempSubdirectory("ddram-benchmark-");
        string PathOf(string name) => Path.Combine(folder.FullName, name);
        await File.WriteAllBytesAsync(PathOf("model.onnx"), TrivialGraphs.Denoiser(Side));
        await File.WriteAllBytesAsync(PathOf("extractor.onnx"), TrivialGraphs.Extractor());
        await File.WriteAllTextAsync(
            PathOf("job.yaml"),
            $"{{model: model.onnx, seeds: 1-{images}, chunkSize: 64, save: npz, sampler: {{solver: euler, nfe: 1}}}}"
        );

        var (_, writing) = await Programs.DdramAsync(
            "run",
            PathOf("job.yaml"),
            "--out",
            PathOf("out"),
            "--device",
            "cpu"
        );
        var batch = Directory.EnumerateFiles(PathOf("out"), "samples.npz", SearchOption.AllDirectories).Single();
        var (_, reading) = await Programs.DdramAsync(
            "fid",
            "ref",
            "--data",
            batch,
            "--dest",
            PathOf("ref.npz"),
            "--extractor",
            PathOf("extractor.onnx")
        );

        Report.Figure(
            $"writing {images:N0} images, {new FileInfo(batch).Length / 1e6:N0} MB",
            writing / 1e6,
            "MB at the peak"
        );
        Report.Figure("reading them", reading / 1e6, "MB at the peak");
        folder.Delete(recursive: true);
        return (writing, reading);
    }
}
