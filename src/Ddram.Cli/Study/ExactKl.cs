using Ddram.Sampling;
using Ddram.Sampling.Targets;
using Ddram.Sampling.Theory;

namespace Ddram.Cli.Study;

/// <summary>The error on the Gaussian target, which needs no samples.</summary>
internal sealed class ExactKl : ErrorMeasure
{
    private const int MidpointDraws = 64;

    // These stand for the target's variances in every dimension.
    private readonly double[] _variances = ExampleTargets.GaussianVariances(32);

    public override string Name => "KL divergence";

    public override string Description =>
        "the KL divergence, by the exact variance recursion. "
        + $"For the rmd solvers it is an upper bound, estimated from {MidpointDraws} draws of the midpoints";

    public override double Accuracy => 0.01;

    public override int[] Dimensions { get; } = [16, 64, 256, 1024, 4096, 16_384, 65_536];

    public override double StepRatio => Math.Sqrt(2);

    public override MeasuredError[] Measure(Sampler sampler, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        var perCoordinate = VarianceRecursion.KlPerCoordinate(sampler, _variances, MidpointDraws);
        return Array.ConvertAll(Dimensions, dimension => new MeasuredError(dimension * perCoordinate, Floor: 0));
    }
}
