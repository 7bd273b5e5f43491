using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text.Json;
using Ddram.Formats;
using Ddram.Formats.Numpy;
using Ddram.Metrics;
using Ddram.Sampling.Noise;

namespace Ddram.Benchmarks;

/// <summary>50,000 × 2,048 features to a Fréchet distance, against numpy and scipy on the same values.</summary>
internal static class FrechetBenchmark
{
    public const int Rows = 50_000;
    public const int Width = 2048;

    /// <summary>Non-negative and correlated, with a falling spectrum, as Inception's are.</summary>
    public static float[] Features(ulong seed, int rows)
    {
        var values = new float[rows * Width];
        SeedNoise.AddNormals(seed, 0, NoiseSlot.Start, 1, values);
        for (var row = 0; row < rows; row++)
        {
            float walk = 0;
            foreach (ref var value in values.AsSpan(row * Width, Width))
            {
                walk = (0.9f * walk) + (0.2f * value);
                value = Math.Max(0, walk + 0.3f + (0.02f * seed));
            }
        }

        return values;
    }

    public static Statistics StatisticsOf(float[] features)
    {
        var moments = new Moments(Width);
        moments.Add(features);
        return moments.ToStatistics();
    }

    public static async Task RunAsync()
    {
        var features = Features(1, Rows);
        var reference = StatisticsOf(Features(2, 10_000));
        var clock = Stopwatch.StartNew();
        var statistics = StatisticsOf(features);
        var covarianceSeconds = clock.Elapsed.TotalSeconds;
        var distance = Frechet.Distance(statistics, reference);
        var seconds = clock.Elapsed.TotalSeconds;

        var numpy = await RunNumpyAsync(features, reference);
        double Numpy(string key) => numpy.GetProperty(key).GetDouble();

        Print("Ddram", seconds, covarianceSeconds, distance);
        Print("numpy and scipy", Numpy("seconds"), Numpy("covarianceSeconds"), Numpy("distance"));
        Report.AtMost("Ddram's time / numpy's", seconds / Numpy("seconds"), 1);
    }

    private static void Print(string side, double seconds, double covarianceSeconds, double distance) =>
        Report.Figure(
            $"{side}, {covarianceSeconds:0.00} s of it for the covariance: distance {distance:0.000000}",
            seconds,
            "s"
        );

    private static async Task<JsonElement> RunNumpyAsync(float[] features, Statistics reference)
    {
        var folder = Directory.CreateTempSubdirectory("ddram-benchmark-");
        try
        {
            var featureFile = Path.Combine(folder.FullName, "features.npy");
            using (var file = File.Create(featureFile))
            {
                file.Write(Npy.Header("<f4", Rows, Width));
                file.Write(MemoryMarshal.AsBytes(features.AsSpan()));
            }

            var referenceFile = Path.Combine(folder.FullName, "reference.npz");
            using (var file = File.Create(referenceFile))
            {
                new StatisticsFile(reference.Mean.ToArray(), reference.Covariance.ToArray()).Write(file);
            }

            return await Programs.BaselineAsync("numpy_frechet.py", featureFile, referenceFile);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }
}
