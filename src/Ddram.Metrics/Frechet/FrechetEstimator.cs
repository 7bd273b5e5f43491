namespace Ddram.Metrics;

/// <summary>Streams features into a <see cref="FrechetFit"/>. Its memory is fixed, and the result does not depend on how the rows are batched.</summary>
public sealed class FrechetEstimator
{
    private readonly Statistics _reference;
    private readonly int _count;

    // The halves are drawn at random, since a folder's pictures may be sorted by class or take the classes in turn.
    private readonly Random _random = new(0);
    private readonly Moments _first;

    // Null where a half would have no more rows than features: its bias is then far from K/n. All rows go to the first.
    private readonly Moments? _second;
    private int _added;

    /// <param name="reference">What the rows are compared with.</param>
    /// <param name="count">How many rows will be added: at least two.</param>
    public FrechetEstimator(Statistics reference, int count)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(count, 2);
        var width = reference.Mean.Length;
        (_reference, _count, _first, _second) = (
            reference,
            count,
            new Moments(width),
            count / 2 > width ? new Moments(width) : null
        );
    }

    /// <summary>Adds whole rows, laid end to end.</summary>
    public void Add(ReadOnlySpan<float> rows)
    {
        var width = _reference.Mean.Length;
        RowChecks.RequireRoom(rows, width, _added, _count);
        for (; !rows.IsEmpty; rows = rows[width..], _added++)
        {
            var half =
                _second is not null && _random.Next(_count - _added) < (_count / 2) - _second.Count ? _second : _first;
            half.Add(rows[..width]);
        }
    }

    /// <summary>The fit, once every row has been added.</summary>
    public FrechetFit Finish()
    {
        RowChecks.RequireAll(_added, _count);
        if (_second is null)
        {
            return new FrechetFit(_first.ToStatistics(), _count, _reference, distanceOfHalves: null);
        }

        // Weighted by their rows, the halves have the whole's first-order error and exactly twice its K/n.
        Statistics first = _first.ToStatistics(),
            second = _second.ToStatistics();
        var halves =
            (
                (_first.Count * Frechet.Distance(first, _reference))
                + (_second.Count * Frechet.Distance(second, _reference))
            ) / _count;
        return new FrechetFit(
            Statistics.Pooled(first, _first.Count, second, _second.Count),
            _count,
            _reference,
            halves
        );
    }
}
