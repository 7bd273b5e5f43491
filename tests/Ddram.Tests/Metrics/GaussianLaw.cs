using Ddram.Metrics;

namespace Ddram.Tests.Metrics;

/// <summary>
/// A Gaussian with mean gap/2 and deviation (1 + gap)/√(1 + i/4) along axis i, or none from the rank on. The axes are
/// reflected, x − 2·mean(x), so that no covariance is diagonal.
/// </summary>
internal sealed class GaussianLaw(double gap, int rank = GaussianLaw.Width)
{
    public const int Width = 16;

    private readonly double _mean = gap / 2;
    private readonly double[] _deviations =
    [
        .. Enumerable.Range(0, Width).Select(i => i < rank ? (1 + gap) / Math.Sqrt(1 + (i / 4.0)) : 0),
    ];

    /// <summary>The exact Fréchet distance.</summary>
    public double DistanceTo(GaussianLaw other)
    {
        var betweenMeans = Width * Math.Pow(_mean - other._mean, 2);
        return betweenMeans + _deviations.Zip(other._deviations, (a, b) => (a - b) * (a - b)).Sum();
    }

    public Statistics ToStatistics()
    {
        var covariance = new double[Width * Width];
        for (var i = 0; i < Width; i++)
        {
            for (var j = 0; j < Width; j++)
            {
                for (var axis = 0; axis < Width; axis++)
                {
                    var variance = _deviations[axis] * _deviations[axis];
                    covariance[(i * Width) + j] += variance * Reflection(i, axis) * Reflection(j, axis);
                }
            }
        }

        return new Statistics([.. Enumerable.Repeat(-_mean, Width)], covariance);
    }

    /// <summary>
    /// Turns rows of noise with mean 0 and covariance I into rows with this law's mean and covariance.
    /// </summary>
    public float[] Sample(float[] noise)
    {
        var rows = new float[noise.Length];
        var alongAxes = new double[Width];
        for (var start = 0; start < noise.Length; start += Width)
        {
            for (var axis = 0; axis < Width; axis++)
            {
                alongAxes[axis] = _mean + (noise[start + axis] * _deviations[axis]);
            }

            var shift = 2 * alongAxes.Average();
            for (var axis = 0; axis < Width; axis++)
            {
                rows[start + axis] = (float)(alongAxes[axis] - shift);
            }
        }

        return rows;
    }

    private static double Reflection(int row, int column) => (row == column ? 1 : 0) - (2.0 / Width);
}
