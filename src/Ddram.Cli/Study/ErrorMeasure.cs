using Ddram.Models;
using Ddram.Sampling;
using Ddram.Sampling.Targets;
using Ddram.Sampling.Theory;

namespace Ddram.Cli.Study;

/// <summary>
/// How a study measures error. Every example target is a product of its coordinates, and a coordinate's law under a sampler does not
/// depend on the others. So one small run of a sampler gives its error in every dimension.
/// </summary>
/// <param name="Name">The error, as an axis calls it.</param>
/// <param name="Measure">The same in full.</param>
/// <param name="Accuracy">The error to reach.</param>
/// <param name="Run">Gives a sampler's error, and its Monte Carlo floor, for each dimension.</param>
internal sealed record ErrorMeasure(
    string Name,
    string Measure,
    double Accuracy,
    int[] Dimensions,
    double StepRatio,
    Func<Sampler, Func<int, (double Error, double Floor)>> Run,
    IDisposable? Session = null
)
{
    private const int Spectrum = 32,
        MidpointSeeds = 64,
        Seeds = 1 << 15,
        Groups = 16;

    public static ErrorMeasure For(string name, Func<Device> device, int? batch, CancellationToken cancellation) =>
        name == "gaussian" ? Exact(cancellation) : Sampled(ExampleTargets.All[name], device(), batch, cancellation);

    private static ErrorMeasure Exact(CancellationToken cancellation) =>
        new(
            "KL divergence",
            $"the KL divergence, by the exact variance recursion. For rmd it is an upper bound, estimated from {MidpointSeeds} draws of the midpoints",
            0.01,
            [16, 64, 256, 1024, 4096, 16_384, 65_536],
            Math.Sqrt(2),
            sampler =>
            {
                cancellation.ThrowIfCancellationRequested();
                var kl = VarianceRecursion.KlPerCoordinate(
                    sampler,
                    ExampleTargets.GaussianVariances(Spectrum),
                    MidpointSeeds
                );
                return dimension => (dimension * kl, 0);
            }
        );

    /// <summary>These targets are symmetric about 0, and alike in every coordinate but the first.</summary>
    private static ErrorMeasure Sampled(
        Func<int, Target> create,
        Device device,
        int? batch,
        CancellationToken cancellation
    )
    {
        // More coordinates lower the floor, and cost a mixture far less than they cost a quadrature.
        var target = create(create(1) is ProductTarget ? 8 : 32);
        var session = new SamplingSession(Denoiser.Of(target), device, batch);
        ulong[] seeds = [.. Enumerable.Range(0, Seeds).Select(seed => (ulong)seed)];
        var sigma = DimensionStudy.SamplerFor("euler", steps: 1).Levels[^1];
        var unit = Math.Sqrt(target.Covariance()[^1] + (sigma * sigma));
        double[] firstLaw = QuantileProfile.OfLaw(target.Marginal(0), sigma),
            otherLaw = QuantileProfile.OfLaw(target.Marginal(1), sigma);
        return new ErrorMeasure(
            "W₂ bound",
            "a lower bound on W₂ from each coordinate's quantiles, in units of one coordinate's deviation",
            0.5,
            [16, 64, 256, 1024],
            2,
            sampler =>
            {
                var rows = session.Sample(sampler, seeds, cancellation: cancellation).Chunk(target.Dimension).ToArray();
                (double Error, double Floor) Compare(double[] law, Func<float[], IEnumerable<float>> coordinates)
                {
                    // Groups of whole samples are independent, which the coordinates of one are not: they share their midpoints.
                    var whole = QuantileProfile.OfSamples(rows.SelectMany(coordinates));
                    var scatter = rows.Chunk(Seeds / Groups)
                        .Average(group =>
                            Math.Pow(
                                QuantileProfile.Distance(
                                    QuantileProfile.OfSamples(group.SelectMany(coordinates)),
                                    whole
                                ),
                                2
                            )
                        );
                    return (QuantileProfile.Distance(whole, law) / unit, Math.Sqrt(scatter / (Groups - 1)) / unit);
                }

                var (first, other) = (Compare(firstLaw, row => row.Take(1)), Compare(otherLaw, row => row.Skip(1)));
                return dimension =>
                    (
                        double.Hypot(first.Error, Math.Sqrt(dimension - 1) * other.Error),
                        double.Hypot(first.Floor, Math.Sqrt(dimension - 1) * other.Floor)
                    );
            },
            session
        );
    }
}
