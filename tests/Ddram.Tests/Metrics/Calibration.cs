using Ddram.Metrics;

namespace Ddram.Tests.Metrics;

/// <summary>Scores seeded repeats of a known law, to see how the stated errors compare with the true ones.</summary>
/// <param name="count">The rows in each repeat.</param>
/// <param name="classes">
/// If not 0, row i belongs to class i mod this, and half of the variance lies between the classes.
/// </param>
internal sealed class Calibration(int count, int classes = 0)
{
    private const int Repeats = 200;
    private const int Width = GaussianLaw.Width;

    /// <summary>Whether the scoring is told the classes.</summary>
    public bool KnowsStrata { get; init; } = true;

    /// <summary>How the scores of one law spread.</summary>
    public Spread SpreadOf(GaussianLaw law, GaussianLaw reference)
    {
        var random = new Random(1);
        var statistics = reference.ToStatistics();
        var runs = new Run[Repeats];
        for (var i = 0; i < Repeats; i++)
        {
            runs[i] = Score(law, Features.Normals(random, count * Width), statistics);
        }

        var truth = law.DistanceTo(reference);
        var mean = runs.Average(run => run.Fit.Distance);
        var trueError = Math.Sqrt(runs.Sum(run => Math.Pow(run.Fit.Distance - mean, 2)) / (Repeats - 1));
        var strata = Strata();
        var statedError = runs.Average(run => Uncertainty.StandardError(run.Influence, strata));
        return new Spread(
            truth,
            statedError / trueError,
            Raw: Accuracy.Of([.. runs.Select(run => run.Fit.Distance - truth)]),
            Extrapolated: Accuracy.Of([.. runs.Select(run => (run.Fit.Extrapolated ?? double.NaN) - truth)])
        );
    }

    /// <summary>
    /// How often the paired interval holds the truth, around the difference of the raw distances and around that of the
    /// extrapolated ones.
    /// </summary>
    /// <param name="correlation">Between the noise of the two runs.</param>
    public (double Raw, double Extrapolated) Coverage(GaussianLaw first, GaussianLaw second, double correlation)
    {
        var random = new Random(2);
        var reference = new GaussianLaw(0);
        var statistics = reference.ToStatistics();
        var truth = first.DistanceTo(reference) - second.DistanceTo(reference);
        var ownShare = Math.Sqrt(1 - (correlation * correlation));
        double rawHits = 0;
        double extrapolatedHits = 0;
        for (var i = 0; i < Repeats; i++)
        {
            var noise = Features.Normals(random, count * Width);
            var fresh = Features.Normals(random, count * Width);
            var related = noise.Zip(fresh, (shared, own) => (float)((correlation * shared) + (ownShare * own)));
            var one = Score(first, noise, statistics);
            var other = Score(second, [.. related], statistics);
            var (_, margin) = Uncertainty.Interval(0, one.Influence, other.Influence, Strata());
            if (Math.Abs(one.Fit.Distance - other.Fit.Distance - truth) <= margin)
            {
                rawHits++;
            }

            var extrapolated = one.Fit.Extrapolated - other.Fit.Extrapolated;
            if (extrapolated is { } difference && Math.Abs(difference - truth) <= margin)
            {
                extrapolatedHits++;
            }
        }

        return (rawHits / Repeats, extrapolatedHits / Repeats);
    }

    private int[] Strata() =>
        classes > 0 && KnowsStrata ? [.. Enumerable.Range(0, count).Select(row => row % classes)] : [];

    private Run Score(GaussianLaw law, float[] noise, Statistics reference)
    {
        var rows = law.Sample(classes == 0 ? noise : WithClassMeans(noise));
        var estimator = new FrechetEstimator(reference, count, Strata());
        estimator.Add(rows);
        var fit = estimator.Finish();
        return new Run(fit, Features.Influence(fit, rows, Width));
    }

    // Class c has its mean at √2·(cos, sin) of k·2πc/classes, for k = 1 to 8. Over more than 16 classes those have mean
    // 0 and covariance I exactly, so the true distance stays the Gaussian's.
    private float[] WithClassMeans(float[] noise)
    {
        var mixed = new float[noise.Length];
        for (var i = 0; i < noise.Length; i++)
        {
            var (row, axis) = Math.DivRem(i, Width);
            var halfTurns = 2.0 * (1 + (axis / 2)) * (row % classes) / classes;
            var wave = axis % 2 == 0 ? double.CosPi(halfTurns) : double.SinPi(halfTurns);
            mixed[i] = (float)(wave + (noise[i] / Math.Sqrt(2)));
        }

        return mixed;
    }

    /// <param name="ErrorRatio">The mean stated error over the true one.</param>
    public sealed record Spread(double Truth, double ErrorRatio, Accuracy Raw, Accuracy Extrapolated)
    {
        public override string ToString() =>
            $"truth {Truth:0.000}, stated / true error {ErrorRatio:0.00}, bias {Raw.Bias:0.0000} to "
            + $"{Extrapolated.Bias:0.0000}";
    }

    /// <param name="Miss">The mean distance from the truth.</param>
    public sealed record Accuracy(double Bias, double Miss)
    {
        public static Accuracy Of(double[] errors) => new(errors.Average(), errors.Average(Math.Abs));
    }

    private sealed record Run(FrechetFit Fit, double[] Influence);
}
