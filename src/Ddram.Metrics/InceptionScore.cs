using System.Numerics.Tensors;

namespace Ddram.Metrics;

/// <summary>
/// Cuts the samples, in order, into splits. A split scores exp of the mean KL divergence of a sample's class
/// probabilities from their mean. The rows are streamed, not kept.
/// </summary>
internal sealed class InceptionScore
{
    /// <summary>How many splits there usually are.</summary>
    public const int Splits = 10;

    /// <summary>The rows in each of ADM's splits.</summary>
    public const int AdmSplitRows = 5_000;

    private readonly int _count;
    private readonly int? _splitRows;
    private readonly List<Split> _splits = [];

    // Work space for one row.
    private readonly double[] _logits;
    private readonly double[] _probabilities;

    // Sums over the split that is being filled.
    private readonly double[] _probabilitySums;
    private double _entropySum;
    private int _added;

    /// <param name="classes">The number of logits in a row.</param>
    /// <param name="count">How many rows will be added: at least one for each split.</param>
    /// <param name="splitRows">
    /// If given, splits have this many rows, and a shorter last one counts as much as any. Otherwise there are
    /// <see cref="Splits"/> of nearly equal size.
    /// </param>
    public InceptionScore(int classes, int count, int? splitRows = null)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(classes);
        ArgumentOutOfRangeException.ThrowIfLessThan(count, splitRows is null ? Splits : 1);
        _count = count;
        _splitRows = splitRows;
        _logits = new double[classes];
        _probabilities = new double[classes];
        _probabilitySums = new double[classes];
    }

    /// <summary>Adds whole rows, laid end to end.</summary>
    public void Add(ReadOnlySpan<float> logits)
    {
        var classes = _logits.Length;
        RowChecks.RequireRoom(logits, classes, _added, _count);
        RowChecks.RequireFinite(logits);
        for (var start = 0; start < logits.Length; start += classes)
        {
            _entropySum += Softmax(logits.Slice(start, classes));
            TensorPrimitives.Add<double>(_probabilitySums, _probabilities, _probabilitySums);
            _added++;
            if (_added == FirstRowOf(_splits.Count + 1))
            {
                CloseSplit();
            }
        }
    }

    /// <summary>The mean and standard deviation over the splits, once every row has been added.</summary>
    public (double Mean, double Std) Finish()
    {
        RowChecks.RequireAll(_added, _count);
        return MeanAndStd.Of([.. _splits.Select(split => Math.Exp(split.Divergence))]);
    }

    /// <summary>
    /// Each row's first-order effect on the mean, once every row has been added. A split's mean divergence moves with
    /// a row's own divergence alone, since the mean probabilities lie where that mean is least.
    /// </summary>
    /// <param name="firstRow">The place of the first of these rows among those that were added.</param>
    public void Influence(int firstRow, ReadOnlySpan<float> logits, Span<double> values)
    {
        RowChecks.RequireAll(_added, _count);
        var classes = _logits.Length;
        for (var i = 0; i < values.Length; i++)
        {
            var row = firstRow + i;
            var split = _splits.First(each => row < each.End);
            var entropy = Softmax(logits.Slice(i * classes, classes));
            var divergence = -entropy - TensorPrimitives.Dot<double>(_probabilities, split.LogMeans);
            var weight = (double)_count / (_splits.Count * split.Rows);
            values[i] = weight * Math.Exp(split.Divergence) * (divergence - split.Divergence);
        }
    }

    private long FirstRowOf(long split) =>
        _splitRows is { } rows ? Math.Min(split * rows, _count) : split * _count / Splits;

    /// <summary>Puts a row's probabilities in the work space, and gives their entropy.</summary>
    private double Softmax(ReadOnlySpan<float> logits)
    {
        // With the largest logit at 0, the softmax cannot overflow.
        TensorPrimitives.ConvertChecked<float, double>(logits, _logits);
        TensorPrimitives.Subtract(_logits, TensorPrimitives.Max<double>(_logits), _logits);
        TensorPrimitives.Exp<double>(_logits, _probabilities);
        var sum = TensorPrimitives.Sum<double>(_probabilities);
        TensorPrimitives.Divide(_probabilities, sum, _probabilities);
        return Math.Log(sum) - TensorPrimitives.Dot<double>(_probabilities, _logits);
    }

    // The mean divergence is the entropy of the mean less the mean of the entropies.
    private void CloseSplit()
    {
        var rows = _added - FirstRowOf(_splits.Count);
        var means = Array.ConvertAll(_probabilitySums, sum => sum / rows);

        // A class with no probability adds nothing to any sum, whatever stands for its logarithm.
        var logMeans = Array.ConvertAll(means, mean => mean > 0 ? Math.Log(mean) : 0);
        var entropyOfMean = -TensorPrimitives.Dot<double>(means, logMeans);
        _splits.Add(new Split(End: _added, rows, entropyOfMean - (_entropySum / rows), logMeans));
        _entropySum = 0;
        Array.Clear(_probabilitySums);
    }

    /// <param name="End">The place of the row after its last.</param>
    /// <param name="Divergence">The mean over its rows.</param>
    /// <param name="LogMeans">The logarithm of each class's mean probability.</param>
    private sealed record Split(int End, long Rows, double Divergence, double[] LogMeans);
}
