using System.Diagnostics;
using System.Runtime.InteropServices;
using Ddram.Formats;
using Ddram.Formats.Numpy;
using Ddram.Metrics;
using Ddram.Sampling.Noise;

namespace Ddram.Benchmarks;

/// <summary>50,000 × 2,048 features to a Fréchet distance, against numpy and scipy on the same values.</summary>
internal static class FrechetBenchmark
{
    public const int Rows = 50_000,
        Width = 2048;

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
        var (features, reference) = (Features(1, Rows), StatisticsOf(Features(2, 10_000)));
        var clock = Stopwatch.StartNew();
        var statistics = StatisticsOf(features);
        var covarianceSeconds = clock.Elapsed.TotalSeconds;
        var distance = Frechet.Distance(statistics, reference);
        var seconds = clock.Elapsed.TotalSeconds;

        var folder = Directory.CreateTempSubdirectory("ddram-benchmark-");
        try
        {
            string featureFile = Path.Combine(folder.FullName, "features.npy"),
                referenceFile = Path.Combine(folder.FullName, "reference.npz");
            using (
                Stream first = File.Create(featureFile),
                    second = File.Create(referenceFile)
            )
            {
                first.Write(Npy.Header("<f4", Rows, Width));
                first.Write(MemoryMarshal.AsBytes(features.AsSpan()));
                new StatisticsFile(reference.Mean.ToArray(), reference.Covariance.ToArray()).Write(second);
            }

            var numpy = await Programs.BaselineAsync("numpy_frechet.py", featureFile, referenceFile);
            Report.Figure(
                $"Ddram, {covarianceSeconds:0.00} s of it for the covariance: distance {distance:0.000000}",
                seconds,
                "s"
            );
            Report.Figure(
                $"numpy and scipy, {numpy.GetProperty("covarianceSeconds").GetDouble():0.00} s of it for the covariance: distance {numpy.GetProperty("distance").GetDouble():0.000000}",
                numpy.GetProperty("seconds").GetDouble(),
                "s"
            );
            Report.AtMost("Ddram's time / numpy's", seconds / numpy.GetProperty("seconds").GetDouble(), 1);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }
}
