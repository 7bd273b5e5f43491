using System.Collections;
using System.Globalization;

namespace Ddram.Sampling;

/// <summary>
/// A fixed list that equals any other with the same numbers, so that records which hold one compare by value.
/// </summary>
internal sealed class NumberList(IEnumerable<double> numbers) : IReadOnlyList<double>
{
    private readonly double[] _numbers = [.. numbers];

    public int Count => _numbers.Length;

    public double this[int index] => _numbers[index];

    public static NumberList? CopyOf(IReadOnlyList<double>? numbers) => numbers is null ? null : new(numbers);

    public override bool Equals(object? obj) => obj is NumberList other && _numbers.SequenceEqual(other._numbers);

    public override int GetHashCode() => _numbers.Aggregate(0, HashCode.Combine);

    public override string ToString() =>
        $"[{string.Join(", ", _numbers.Select(number => number.ToString(CultureInfo.InvariantCulture)))}]";

    public IEnumerator<double> GetEnumerator() => _numbers.AsEnumerable().GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
