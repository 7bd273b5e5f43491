namespace Ddram.Sampling.Targets;

/// <summary>A mixture of Gaussians with diagonal covariances.</summary>
internal sealed class GaussianMixture : Target
{
    /// <param name="stds">For each component, one number for each coordinate, or one for all of them.</param>
    /// <exception cref="ArgumentException">The message names the key at fault.</exception>
    public GaussianMixture(double[] weights, double[][] means, double[][] stds)
    {
        var total = weights.Sum();
        Require(
            weights.All(weight => weight >= 0) && total > 0 && double.IsFinite(total),
            "'weights' must be numbers of at least 0, and not all 0."
        );
        Require(
            means.Length == weights.Length && stds.Length == weights.Length,
            $"there are {weights.Length} 'weights', {means.Length} 'means' and {stds.Length} 'stds'. "
                + "Give one of each for every component."
        );
        Dimension = means[0].Length;
        Require(
            Dimension > 0 && means.All(mean => mean.Length == Dimension && mean.All(double.IsFinite)),
            "every entry of 'means' must be a list of numbers, all of one length."
        );
        Require(
            stds.All(std => (std.Length == 1 || std.Length == Dimension) && std.All(s => s >= 0 && double.IsFinite(s))),
            $"every entry of 'stds' must be one number or {Dimension} numbers, each at least 0."
        );

        var components = new List<Component>();
        for (var k = 0; k < weights.Length; k++)
        {
            if (weights[k] > 0)
            {
                double[] std = stds[k].Length == 1 ? [.. Enumerable.Repeat(stds[k][0], Dimension)] : stds[k];
                components.Add(new Component(weights[k] / total, means[k], std));
            }
        }

        Components = components;
    }

    public override int Dimension { get; }

    public IReadOnlyList<Component> Components { get; }

    public override double[] Mean() =>
        [.. Enumerable.Range(0, Dimension).Select(i => Components.Sum(c => c.Weight * c.Mean[i]))];

    public override double[] Covariance()
    {
        var mean = Mean();
        var covariance = new double[Dimension * Dimension];
        foreach (var (weight, centre, std) in Components)
        {
            for (var i = 0; i < Dimension; i++)
            {
                covariance[(i * Dimension) + i] += weight * std[i] * std[i];
                for (var j = 0; j < Dimension; j++)
                {
                    covariance[(i * Dimension) + j] += weight * (centre[i] - mean[i]) * (centre[j] - mean[j]);
                }
            }
        }

        return covariance;
    }

    public override IEnumerable<(double Weight, double Mean, double Std)> Marginal(int coordinate) =>
        Components.Select(c => (c.Weight, c.Mean[coordinate], c.Std[coordinate]));

    private static void Require(bool holds, string problem)
    {
        if (!holds)
        {
            throw new ArgumentException(problem);
        }
    }

    public sealed record Component(double Weight, double[] Mean, double[] Std);
}
