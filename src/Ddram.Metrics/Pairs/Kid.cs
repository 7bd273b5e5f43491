using System.Numerics.Tensors;
using Ddram.Metrics.Pairs;

namespace Ddram.Metrics;

/// <summary>The kernel Inception distance: the unbiased MMD² under the kernel (xᵀy/d + 1)³.</summary>
public static class Kid
{
    private const int Subsets = 100,
        SubsetRows = 1000;

    /// <summary>The mean and standard deviation over 100 seeded subsets of 1,000 rows a side, or as many as the smaller side has. Each side needs two.</summary>
    public static (double Mean, double Std) Of(
        ReadOnlyMemory<float> samples,
        ReadOnlyMemory<float> reference,
        int width,
        CancellationToken cancellation = default
    )
    {
        FeatureSet first = FeatureSet.Of(samples, width, 2, nameof(samples)),
            second = FeatureSet.Of(reference, width, 2, nameof(reference));
        var size = Math.Min(SubsetRows, Math.Min(first.Count, second.Count));
        if (first.Count == size && second.Count == size)
        {
            // Every subset would be the whole.
            return (Discrepancy(first, second, cancellation), 0);
        }

        var random = new Random(0);
        return MeanAndStd.Of([
            .. Enumerable
                .Range(0, Subsets)
                .Select(_ => Discrepancy(first.Subset(size, random), second.Subset(size, random), cancellation)),
        ]);
    }

    private static double Discrepancy(FeatureSet first, FeatureSet second, CancellationToken cancellation)
    {
        double within = 0,
            between = 0,
            size = first.Count;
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
