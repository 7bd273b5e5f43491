using System.Numerics.Tensors;
using Ddram.Metrics.Pairs;

namespace Ddram.Metrics;

/// <summary>The kernel Inception distance: the unbiased MMD² under the kernel (xᵀy/d + 1)³.</summary>
public static class Kid
{
    private const int Subsets = 100;
    private const int SubsetRows = 1000;

    /// <summary>
    /// The mean and standard deviation over 100 seeded subsets of 1,000 rows a side, or as many as the smaller side
    /// has. Each side needs two.
    /// </summary>
    public static (double Mean, double Std) Of(
        ReadOnlyMemory<float> samples,
        ReadOnlyMemory<float> reference,
        int width,
        CancellationToken cancellation = default
    )
    {
        var first = FeatureSet.Of(samples, width, 2, nameof(samples));
        var second = FeatureSet.Of(reference, width, 2, nameof(reference));
        var size = Math.Min(SubsetRows, Math.Min(first.Count, second.Count));
        if (first.Count == size && second.Count == size)
        {
            // Every subset would be the whole.
            return (Discrepancy(first, second, cancellation), 0);
        }

        var random = new Random(0);
        var discrepancies = new double[Subsets];
        for (var i = 0; i < Subsets; i++)
        {
            var firstSubset = first.Subset(size, random);
            var secondSubset = second.Subset(size, random);
            discrepancies[i] = Discrepancy(firstSubset, secondSubset, cancellation);
        }

        return MeanAndStd.Of(discrepancies);
    }

    private static double Discrepancy(FeatureSet first, FeatureSet second, CancellationToken cancellation)
    {
        // Sums of the kernel over the pairs within either set, and over the pairs between the two.
        double within = 0;
        double between = 0;
        double size = first.Count;
        var squares = new double[first.Count];
        InnerProducts.Within(first, (_, _, products) => within += KernelSum(products), cancellation);
        InnerProducts.Within(second, (_, _, products) => within += KernelSum(products), cancellation);
        InnerProducts.Between(first, second, (_, _, products) => between += KernelSum(products), cancellation);
        return 2 * ((within / (size * (size - 1))) - (between / (size * size)));

        double KernelSum(Span<double> products)
        {
            TensorPrimitives.Divide(products, first.Width, products);
            TensorPrimitives.Add(products, 1, products);
            TensorPrimitives.Multiply<double>(products, products, squares);
            return TensorPrimitives.Dot<double>(products, squares.AsSpan(0, products.Length));
        }
    }
}
