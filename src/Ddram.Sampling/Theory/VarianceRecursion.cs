using Ddram.Sampling.Steps;

namespace Ddram.Sampling.Theory;

/// <summary>
/// On a centred Gaussian the denoiser is linear. So given a sample's midpoints, the covariance of y and the remembered
/// tensors follows exactly from the sampler's own stages, with no sampling error. A clipped answer is not linear.
/// </summary>
internal static class VarianceRecursion
{
    /// <summary>
    /// The variance of the sample that a seed's midpoints give, for a coordinate of each of these variances.
    /// </summary>
    public static double[] Of(SamplingPlan plan, double[] variances, ulong seed)
    {
        var layout = plan.Layout;
        if (layout.Reads(Term.Clipped) || layout.Reads(Term.ClippedToRange) || layout.Reads(Term.LearnedZ))
        {
            throw new ArgumentException("The recursion needs a linear sampler.", nameof(plan));
        }

        var size = layout.States.Count;
        var covariances = Array.ConvertAll(variances, _ => new double[size * size]);
        Array.ForEach(covariances, covariance => covariance[0] = plan.Start.Variance);

        var map = new LinearStage(layout.States);
        foreach (var stage in plan.StagesFor(seed))
        {
            map.Load(stage);
            for (var i = 0; i < variances.Length; i++)
            {
                map.Apply(covariances[i], shrink: variances[i] / (variances[i] + (stage.Sigma * stage.Sigma)));
            }
        }

        return Array.ConvertAll(covariances, covariance => covariance[0]);
    }

    /// <summary>
    /// KL from the sampler's law to the target noised to the last level, for each coordinate on average.
    /// KL is convex, so with random midpoints its mean over them is an upper bound.
    /// </summary>
    public static double KlPerCoordinate(Sampler sampler, double[] variances, int seeds)
    {
        var lastLevel = sampler.Levels[^1];
        double Kl(double made, double target)
        {
            var excess = (made / (target + (lastLevel * lastLevel))) - 1;
            return (excess - Accurate.Log1P(excess)) / 2;
        }

        return Enumerable
            .Range(0, sampler.Plan.IsFixed ? 1 : seeds)
            .Average(seed => Of(sampler.Plan, variances, (ulong)seed).Zip(variances, Kl).Average());
    }

    /// <summary>A stage as s′ = A·s + b·z, where s holds y and the remembered tensors, and d = shrink·y.</summary>
    private sealed class LinearStage(IReadOnlyList<Term> states)
    {
        private readonly int _size = states.Count;
        private readonly double[] _a = new double[states.Count * states.Count];
        private readonly double[] _ofY = new double[states.Count];
        private readonly double[] _ofAnswer = new double[states.Count];
        private readonly double[] _b = new double[states.Count];
        private readonly double[] _product = new double[states.Count * states.Count];

        public void Load(Stage stage)
        {
            for (var row = 0; row < _size; row++)
            {
                _ofY[row] = stage[states[row], Term.Y];
                _ofAnswer[row] = stage[states[row], Term.D];
                _b[row] = stage[states[row], Term.Z] * Math.Sqrt(stage.Noise.Variance);
                for (var column = 1; column < _size; column++)
                {
                    _a[(row * _size) + column] = stage[states[row], states[column]];
                }
            }
        }

        /// <summary>C ← A·C·Aᵀ + b·bᵀ.</summary>
        public void Apply(double[] covariance, double shrink)
        {
            for (var row = 0; row < _size; row++)
            {
                _a[row * _size] = _ofY[row] + (_ofAnswer[row] * shrink);
            }

            // C is symmetric, so its rows serve as its columns.
            for (var row = 0; row < _size; row++)
            {
                for (var column = 0; column < _size; column++)
                {
                    _product[(row * _size) + column] = RowDot(_a, row, covariance, column);
                }
            }

            for (var row = 0; row < _size; row++)
            {
                for (var column = 0; column <= row; column++)
                {
                    var value = RowDot(_product, row, _a, column) + (_b[row] * _b[column]);
                    covariance[(row * _size) + column] = value;
                    covariance[(column * _size) + row] = value;
                }
            }
        }

        private double RowDot(double[] left, int leftRow, double[] right, int rightRow)
        {
            var sum = 0.0;
            for (var k = 0; k < _size; k++)
            {
                sum += left[(leftRow * _size) + k] * right[(rightRow * _size) + k];
            }

            return sum;
        }
    }
}
