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
        return
        [
            .. Npy.Read(stream)
                .ToDoubles()
                .Chunk(Width)
                .Take(rows)
                .SelectMany(row => row)
                .Select(value => (float)value),
        ];
    }

    public static double Expected(params string[] path) =>
        (double)
            path.Aggregate(JsonNode.Parse(File.ReadAllText(Repository.Data("metrics/expected.json")))!, (node, key) =>
                node[key]!
            );

    public static float[] Normals(Random random, int count) =>
        [
            .. Enumerable
                .Range(0, count)
                .Select(_ =>
                    (float)(Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * double.CosPi(2 * random.NextDouble()))
                ),
        ];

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
