using System.Numerics.Tensors;

namespace Ddram.Metrics;

internal static class MeanAndStd
{
    /// <summary>
    /// The mean and the standard deviation, which divides by the count as published KID and Inception Scores do.
    /// </summary>
    public static (double Mean, double Std) Of(ReadOnlySpan<double> values) =>
        (TensorPrimitives.Average(values), TensorPrimitives.StdDev(values));
}
