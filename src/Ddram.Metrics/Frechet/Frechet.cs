using System.Numerics.Tensors;
using Ddram.Metrics.Algebra;

namespace Ddram.Metrics;

/// <summary>The Fréchet distance between two Gaussians, squared as FID is.</summary>
public static class Frechet
{
    /// <summary>
    /// ‖μ₁ − μ₂‖² + tr Σ₁ + tr Σ₂ − 2·Σ√eig(LᵀΣ₁L), where Σ₂ = LLᵀ. It is real and never negative, at any rank.
    /// </summary>
    public static double Distance(Statistics samples, Statistics reference)
    {
        if (samples.Mean.Length != reference.Mean.Length)
        {
            throw new ArgumentException(
                $"The samples have {samples.Mean.Length} features, and the reference has {reference.Mean.Length}.",
                nameof(reference)
            );
        }

        var eigenvalues = Eigen.Values(Overlap(samples, reference));
        return Distance(samples, reference, Roots(eigenvalues));
    }

    /// <summary>The lower triangle of LᵀΣ₁L.</summary>
    internal static Matrix Overlap(Statistics samples, Statistics reference) =>
        Product.Of(
            reference.Factor.Transposed,
            Product.Of(samples.CovarianceMatrix, reference.Factor),
            lowerOnly: true
        );

    /// <summary>The square roots of the overlap's eigenvalues.</summary>
    internal static double[] Roots(double[] eigenvalues)
    {
        // An eigenvalue that should be 0 comes out as rounding noise, whose square root would be a hundred million
        // times larger.
        var noise = 4 * Tridiagonal.Epsilon * eigenvalues.DefaultIfEmpty().Max();
        return [.. eigenvalues.Select(value => value > noise && value > 0 ? Math.Sqrt(value) : 0)];
    }

    /// <param name="roots">The square roots of the overlap's eigenvalues.</param>
    internal static double Distance(Statistics samples, Statistics reference, double[] roots)
    {
        var betweenMeans = Math.Pow(TensorPrimitives.Distance(samples.Mean.Span, reference.Mean.Span), 2);
        var distance =
            betweenMeans + samples.CovarianceMatrix.Trace() + reference.CovarianceMatrix.Trace() - (2 * roots.Sum());

        // Rounding can take the distance between equal sets just below 0.
        return Math.Max(0, distance);
    }
}
