using Ddram.Metrics.Algebra;

namespace Ddram.Metrics;

/// <summary>A Fréchet distance, with what is needed to say how far it can be trusted.</summary>
public sealed class FrechetFit
{
    private readonly InfluenceFunction? _influence;

    internal FrechetFit(Statistics samples, int count, Statistics reference, double? distanceOfHalves)
    {
        if (count > samples.Mean.Length)
        {
            var (eigenvalues, projected) = Eigen.Project(
                Frechet.Overlap(samples, reference),
                reference.Factor.Transposed
            );
            var roots = Frechet.Roots(eigenvalues);
            Distance = Frechet.Distance(samples, reference, roots);
            _influence = new InfluenceFunction(samples.Mean, reference.Mean.Span, roots, projected);
        }
        else
        {
            Distance = Frechet.Distance(samples, reference);
        }

        // The line through (1/n, whole) and (2/n, halves), read at 0. Clamping it to 0 would make two good runs tie.
        Extrapolated = (2 * Distance) - distanceOfHalves;
    }

    /// <summary>The distance of all the rows.</summary>
    public double Distance { get; }

    /// <summary>
    /// The distance at infinitely many samples. It is an estimate, and may fall below 0. Null unless each half of the
    /// rows outnumbers the features.
    /// </summary>
    public double? Extrapolated { get; }

    /// <summary>False where there are no more rows than features, and so no standard error.</summary>
    public bool HasInfluence => _influence is not null;

    /// <summary>
    /// Writes each row's φ, its first-order effect on the distance, for <see cref="Uncertainty"/>. It is quickest with
    /// 256 rows or more at a time.
    /// </summary>
    /// <param name="rows">Any of the rows that were added, laid end to end.</param>
    /// <param name="values">One for each row.</param>
    public void Influence(ReadOnlySpan<float> rows, Span<double> values)
    {
        if (_influence is null)
        {
            throw new InvalidOperationException("The influence is undefined unless there are more rows than features.");
        }

        _influence.Evaluate(rows, values);
    }
}
