using Ddram.Models;
using Ddram.Sampling;
using Ddram.Sampling.Targets;
using Ddram.Sampling.Theory;

namespace Ddram.Cli.Study;

/// <summary>The error on a target that is symmetric about 0, and alike in every coordinate but the first.</summary>
internal sealed class SampledW2 : ErrorMeasure
{
    private const int Seeds = 1 << 15;
    private const int Groups = 16;

    private readonly ulong[] _seeds = [.. Enumerable.Range(0, Seeds).Select(seed => (ulong)seed)];
    private readonly int _width;
    private readonly SamplingSession _session;
    private readonly double[] _firstLaw;
    private readonly double[] _otherLaw;

    // One coordinate's deviation at the last level.
    private readonly double _unit;

    /// <param name="create">Makes the target in a given dimension.</param>
    public SampledW2(Func<int, Target> create, Device device, int? batch)
    {
        // More coordinates lower the floor, and cost a mixture far less than they cost a quadrature.
        _width = create(1) is ProductTarget ? 8 : 32;
        var target = create(_width);
        var sigma = StudySolver.LastLevel;
        _unit = Math.Sqrt(target.Covariance()[^1] + (sigma * sigma));
        _firstLaw = QuantileProfile.OfLaw(target.Marginal(0), sigma);
        _otherLaw = QuantileProfile.OfLaw(target.Marginal(1), sigma);
        _session = new SamplingSession(Denoiser.Of(target), device, batch);
    }

    public override string Name => "W₂ bound";

    public override string Description =>
        "a lower bound on W₂ from each coordinate's quantiles, in units of one coordinate's deviation";

    public override double Accuracy => 0.5;

    public override int[] Dimensions { get; } = [16, 64, 256, 1024];

    public override double StepRatio => 2;

    public override MeasuredError[] Measure(Sampler sampler, CancellationToken cancellation)
    {
        var samples = _session.Sample(sampler, _seeds, cancellation: cancellation).Chunk(_width).ToArray();
        var first = Compare(Array.ConvertAll(samples, sample => sample[..1]), _firstLaw);
        var other = Compare(Array.ConvertAll(samples, sample => sample[1..]), _otherLaw);

        // The squared errors of a product's coordinates add up.
        return Array.ConvertAll(Dimensions, dimension => new MeasuredError(
            double.Hypot(first.Error, Math.Sqrt(dimension - 1) * other.Error),
            double.Hypot(first.Floor, Math.Sqrt(dimension - 1) * other.Floor)
        ));
    }

    public override void Dispose()
    {
        _session.Dispose();
        base.Dispose();
    }

    private static double[] ProfileOf(float[][] samples) =>
        QuantileProfile.OfSamples(samples.SelectMany(sample => sample));

    /// <summary>The error of one coordinate, from samples of coordinates that should all have this law.</summary>
    private MeasuredError Compare(float[][] samples, double[] law)
    {
        // The floor comes from groups of whole samples. One sample's coordinates share their midpoints, so they are
        // not independent.
        var whole = ProfileOf(samples);
        var groups = samples.Chunk(Seeds / Groups).Select(ProfileOf);
        var scatter = groups.Average(group => Math.Pow(QuantileProfile.Distance(group, whole), 2));
        var floor = Math.Sqrt(scatter / (Groups - 1));
        return new MeasuredError(QuantileProfile.Distance(whole, law) / _unit, floor / _unit);
    }
}
