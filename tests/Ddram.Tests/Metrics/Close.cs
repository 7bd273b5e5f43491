using System.Numerics;

namespace Ddram.Tests.Metrics;

/// <summary>Compares lists of numbers within an absolute tolerance. A NaN never passes.</summary>
internal static class Close
{
    public static void Equal<TExpected, TActual>(
        IEnumerable<TExpected> expected,
        IEnumerable<TActual> actual,
        double tolerance
    )
        where TExpected : INumber<TExpected>
        where TActual : INumber<TActual> =>
        Assert.Equal(
            expected.Select(double.CreateChecked).ToArray(),
            actual.Select(double.CreateChecked).ToArray(),
            (a, b) => Math.Abs(a - b) <= tolerance
        );
}
