using System.Diagnostics;
using Ddram.Metrics;
using static Ddram.Benchmarks.FrechetBenchmark;

namespace Ddram.Benchmarks;

/// <summary>The scores beyond the plain distance, on the features of <see cref="FrechetBenchmark"/>.</summary>
internal static class ScoresBenchmark
{
    private const int ChunkRows = 256;

    /// <summary>
    /// The distance with its error and extrapolation, streamed in chunks, against the plain distance.
    /// </summary>
    public static Task UncertaintyAsync()
    {
        var features = Features(1, Rows);
        var reference = StatisticsOf(Features(2, 10_000));

        // A reference is factored once for all its runs, so neither side pays for that.
        Frechet.Distance(reference, reference);
        var clock = Stopwatch.StartNew();
        var distance = Frechet.Distance(StatisticsOf(features), reference);
        var plainSeconds = clock.Elapsed.TotalSeconds;

        clock.Restart();
        Range[] chunks = [.. Enumerable.Range(0, Rows).Chunk(ChunkRows).Select(rows => rows[0]..(rows[^1] + 1))];
        ReadOnlySpan<float> RowsOf(Range chunk) =>
            features.AsSpan((chunk.Start.Value * Width)..(chunk.End.Value * Width));
        var estimator = new FrechetEstimator(reference, Rows);
        Array.ForEach(chunks, chunk => estimator.Add(RowsOf(chunk)));
        var fit = estimator.Finish();
        var fitSeconds = clock.Elapsed.TotalSeconds;
        var influence = new double[Rows];
        Array.ForEach(chunks, chunk => fit.Influence(RowsOf(chunk), influence.AsSpan(chunk)));
        var error = Uncertainty.StandardError(influence);
        var seconds = clock.Elapsed.TotalSeconds;

        Report.Figure($"plain: {distance:0.000000}", plainSeconds, "s");
        Report.Figure(
            $"{fit.Distance:0.000000} ± {error:0.0000}, extrapolated {fit.Extrapolated:0.0000}; "
                + $"{seconds - fitSeconds:0.00} s for the second pass",
            seconds,
            "s"
        );
        Report.AtMost("time with error and extrapolation / plain", seconds / plainSeconds, 6);
        return Task.CompletedTask;
    }

    /// <summary>Precision, recall, density and coverage, against OpenBLAS's bare product. It takes minutes.</summary>
    public static async Task NeighboursAsync()
    {
        var baseline = await Programs.BaselineAsync("numpy_product.py", $"{Width}");
        var openBlas = baseline.GetProperty("gigaflops").GetDouble();

        // The process's own peak would count the benchmarks before this one, so their memory is given back and the
        // working set is polled.
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        var samples = Features(1, Rows);
        var reference = Features(2, Rows);
        var clock = Stopwatch.StartNew();
        var scoring = Task.Run(() => Prdc.Of(samples, reference, Width));
        long peak = 0;
        while (!scoring.IsCompleted)
        {
            peak = Math.Max(peak, Environment.WorkingSet);
            await Task.WhenAny(scoring, Task.Delay(200));
        }

        var scores = await scoring;
        var seconds = clock.Elapsed.TotalSeconds;

        // Count only the products that are needed: n² between the sets, and n(n − 1)/2 within each.
        var gigaflops = 2.0 * Width * Rows * ((2 * Rows) - 1) / seconds / 1e9;
        Report.Figure(
            $"precision {scores.Precision:0.0000}, recall {scores.Recall:0.0000}, "
                + $"density {scores.Density:0.0000}, coverage {scores.Coverage:0.0000}",
            seconds,
            "s"
        );
        Report.Figure("Ddram, with the search for neighbours", gigaflops, "GFLOP/s");
        Report.Figure("OpenBLAS, float64 products alone", openBlas, "GFLOP/s");
        Report.AtLeast("Ddram's speed / OpenBLAS's", gigaflops / openBlas, 0.5);
        Report.Figure("memory, with both sets of features", peak / 1e6, "MB at the peak");
        Report.AtMost("peak / 2 GB", peak / 2e9, 1);
    }
}
