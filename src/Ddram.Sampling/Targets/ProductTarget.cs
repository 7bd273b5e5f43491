namespace Ddram.Sampling.Targets;

/// <summary>
/// Independent coordinates, each with the density exp(linear·|x| + square·x² + quartic·x⁴) on [−radius, radius].
/// </summary>
internal sealed class ProductTarget(
    int dimension,
    double radius,
    double linear = 0,
    double square = 0,
    double quartic = 0
) : Target
{
    private const int Slices = 500;

    public override int Dimension => dimension;

    public double Radius => radius;

    public (double Linear, double Square, double Quartic) Exponent => (linear, square, quartic);

    public double LogDensity(double x) => (linear * Math.Abs(x)) + (x * x * (square + (quartic * x * x)));

    public override double[] Mean() => new double[dimension];

    public override double[] Covariance()
    {
        var rule = GaussLegendre
            .On01(96)
            .Select(node => (X: radius * node.X, Mass: node.Weight * Math.Exp(LogDensity(radius * node.X))))
            .ToArray();
        var variance = rule.Sum(node => node.Mass * node.X * node.X) / rule.Sum(node => node.Mass);
        var covariance = new double[dimension * dimension];
        for (var i = 0; i < dimension; i++)
        {
            covariance[(i * dimension) + i] = variance;
        }

        return covariance;
    }

    public override IEnumerable<(double Weight, double Mean, double Std)> Marginal(int coordinate) =>
        Enumerable
            .Range(-Slices, 2 * Slices)
            .Select(slice => radius * (slice + 0.5) / Slices)
            .Select(x => (Math.Exp(LogDensity(x)), x, 0.0));
}
