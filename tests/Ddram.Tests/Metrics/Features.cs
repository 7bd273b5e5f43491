using System.Text.Json.Nodes;
using Ddram.Formats.Numpy;
using Ddram.Metrics;

namespace Ddram.Tests.Metrics;

/// <summary>The stored features and their expected scores, and seeded Gaussian ones.</summary>
internal static class Features
{
    /// <summary>Of the stored features.</summary>
    public const int Width = 64;

    public static float[] Read(string name, int rows = int.MaxValue)
    {
        using var stream = File.OpenRead(Repository.Data($"metrics/{name}"));
        var values = Npy.Read(stream).ToDoubles();
        return [.. values.Take(int.CreateSaturating((long)rows * Width)).Select(value => (float)value)];
    }

    /// <param name="path">The keys that lead to a number in expected.json.</param>
    public static double Expected(params string[] path)
    {
        var node = JsonNode.Parse(File.ReadAllText(Repository.Data("metrics/expected.json")))!;
        foreach (var key in path)
        {
            node = node[key]!;
        }

        return (double)node;
    }

    /// <summary>Standard normal values, by the Box-Muller transform.</summary>
    public static float[] Normals(Random random, int count)
    {
        var values = new float[count];
        for (var i = 0; i < count; i++)
        {
            var radius = Math.Sqrt(-2 * Math.Log(1 - random.NextDouble()));
            values[i] = (float)(radius * double.CosPi(2 * random.NextDouble()));
        }

        return values;
    }

    public static Statistics StatisticsOf(float[] rows, int width)
    {
        var moments = new Moments(width);
        moments.Add(rows);
        return moments.ToStatistics();
    }

    public static FrechetFit Fit(float[] rows, Statistics reference)
    {
        var estimator = new FrechetEstimator(reference, rows.Length / reference.Mean.Length);
        estimator.Add(rows);
        return estimator.Finish();
    }

    public static double[] Influence(FrechetFit fit, float[] rows, int width)
    {
        var values = new double[rows.Length / width];
        fit.Influence(rows, values);
        return values;
    }
}
