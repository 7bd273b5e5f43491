namespace Ddram.Metrics;

/// <summary>
/// Deals rows into two halves at random, as they arrive. Taking the first half or every other row would not do, since a
/// folder's pictures may be sorted by class or take the classes in turn.
/// </summary>
/// <remarks>
/// Each stratum is halved by itself. Otherwise the halves' mix of strata would vary, which the whole's does not, and
/// their bias would be more than twice the whole's.
/// </remarks>
internal sealed class RandomHalves
{
    private readonly Random _random = new(0);
    private readonly int[] _strata;
    private readonly Dictionary<int, Quota> _quotas = [];

    /// <param name="strata">Each row's stratum, or nothing where the rows are independent.</param>
    public RandomHalves(int count, int[] strata)
    {
        _strata = strata;
        var sizes = strata.Length == 0 ? [KeyValuePair.Create(0, count)] : _strata.CountBy(stratum => stratum);
        var before = 0;
        foreach (var (stratum, size) in sizes)
        {
            // Strata of odd size give their spare row to each half in turn.
            var forSecond = ((before + size) / 2) - (before / 2);
            _quotas[stratum] = new Quota { Left = size, LeftForSecond = forSecond };
            before += size;
        }
    }

    /// <summary>The number of strata, which is 1 for independent rows.</summary>
    public int StratumCount => _quotas.Count;

    /// <summary>Deals one row. Call it once for each, in order.</summary>
    public bool GoesToSecond(int row)
    {
        var quota = _quotas[_strata.Length == 0 ? 0 : _strata[row]];
        var goesToSecond = _random.Next(quota.Left) < quota.LeftForSecond;
        quota.Left--;
        if (goesToSecond)
        {
            quota.LeftForSecond--;
        }

        return goesToSecond;
    }

    private sealed class Quota
    {
        public int Left { get; set; }

        public int LeftForSecond { get; set; }
    }
}
