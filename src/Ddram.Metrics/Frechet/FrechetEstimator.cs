namespace Ddram.Metrics;

/// <summary>
/// Streams features into a <see cref="FrechetFit"/>. Its memory is fixed, and the result does not depend on how the
/// rows are batched.
/// </summary>
public sealed class FrechetEstimator
{
    private readonly Statistics _reference;
    private readonly int _count;

    private readonly RandomHalves _halves;
    private readonly Moments _firstHalf;

    // Null where there are too few rows to extrapolate. All of them then go to the first half.
    private readonly Moments? _secondHalf;
    private int _added;

    /// <param name="reference">What the rows are compared with.</param>
    /// <param name="count">How many rows will be added: at least two.</param>
    public FrechetEstimator(Statistics reference, int count)
        : this(reference, count, []) { }

    /// <param name="strata">
    /// Each row's stratum, where the number of rows in each was fixed beforehand, as with balanced classes. Empty for
    /// independent rows.
    /// </param>
    internal FrechetEstimator(Statistics reference, int count, int[] strata)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(count, 2);
        RowChecks.RequireStratumForEach(count, strata);
        var width = reference.Mean.Length;
        _reference = reference;
        _count = count;
        _halves = new RandomHalves(count, strata);
        _firstHalf = new Moments(width);

        // A half's bias is far from K/n unless it has more rows than features, and room for every stratum.
        var half = count / 2;
        if (half > width && half >= _halves.StratumCount)
        {
            _secondHalf = new Moments(width);
        }
    }

    /// <summary>Adds whole rows, laid end to end.</summary>
    public void Add(ReadOnlySpan<float> rows)
    {
        var width = _reference.Mean.Length;
        RowChecks.RequireRoom(rows, width, _added, _count);
        for (var start = 0; start < rows.Length; start += width)
        {
            DealNextRow().Add(rows.Slice(start, width));
            _added++;
        }
    }

    /// <summary>The fit, once every row has been added.</summary>
    public FrechetFit Finish()
    {
        RowChecks.RequireAll(_added, _count);
        var first = _firstHalf.ToStatistics();
        if (_secondHalf is null)
        {
            return new FrechetFit(first, _count, _reference, distanceOfHalves: null);
        }

        // Weighted by their rows, the halves have the whole's first-order error and exactly twice its K/n.
        var second = _secondHalf.ToStatistics();
        var weightedFirst = _firstHalf.Count * Frechet.Distance(first, _reference);
        var weightedSecond = _secondHalf.Count * Frechet.Distance(second, _reference);
        var whole = Statistics.Pooled(first, _firstHalf.Count, second, _secondHalf.Count);
        return new FrechetFit(whole, _count, _reference, (weightedFirst + weightedSecond) / _count);
    }

    private Moments DealNextRow()
    {
        if (_secondHalf is null)
        {
            return _firstHalf;
        }

        return _halves.GoesToSecond(_added) ? _secondHalf : _firstHalf;
    }
}
