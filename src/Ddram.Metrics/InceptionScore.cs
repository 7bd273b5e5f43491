using System.Numerics.Tensors;

namespace Ddram.Metrics;

/// <summary>exp of the mean KL divergence of a sample's class probabilities from their mean, in each of ten consecutive splits. Its memory is fixed.</summary>
internal sealed class InceptionScore
{
    /// <summary>How many parts the rows are cut into.</summary>
    public const int Splits = 10;

    private readonly double[] _scores = new double[Splits],
        _logs,
        _probabilities,
        _totals;
    private readonly int _count;
    private double _entropies;
    private int _added,
        _split;

    /// <param name="classes">The number of logits in a row.</param>
    /// <param name="count">How many rows will be added: at least <see cref="Splits"/>.</param>
    public InceptionScore(int classes, int count)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(classes);
        ArgumentOutOfRangeException.ThrowIfLessThan(count, Splits);
        (_count, _logs, _probabilities, _totals) = (
            count,
            new double[classes],
            new double[classes],
            new double[classes]
        );
    }

    /// <summary>Adds whole rows, laid end to end.</summary>
    public void Add(ReadOnlySpan<float> logits)
    {
        RowChecks.RequireRoom(logits, _logs.Length, _added, _count);
        RowChecks.RequireFinite(logits);
        for (; !logits.IsEmpty; logits = logits[_logs.Length..])
        {
            // With the largest logit at 0, nothing overflows.
            TensorPrimitives.ConvertChecked<float, double>(logits[.._logs.Length], _logs);
            TensorPrimitives.Subtract(_logs, TensorPrimitives.Max<double>(_logs), _logs);
            TensorPrimitives.Exp<double>(_logs, _probabilities);
            var sum = TensorPrimitives.Sum<double>(_probabilities);
            TensorPrimitives.Divide(_probabilities, sum, _probabilities);
            TensorPrimitives.Add<double>(_totals, _probabilities, _totals);
            _entropies += Math.Log(sum) - TensorPrimitives.Dot<double>(_probabilities, _logs);
            if (++_added == Start(_split + 1))
            {
                CloseSplit();
            }
        }
    }

    /// <summary>The mean and standard deviation over the splits, once every row has been added.</summary>
    public (double Mean, double Std) Finish()
    {
        RowChecks.RequireAll(_added, _count);
        return MeanAndStd.Of(_scores);
    }

    private long Start(int split) => (long)split * _count / Splits;

    // The mean divergence is the entropy of the mean less the mean of the entropies.
    private void CloseSplit()
    {
        var size = _added - Start(_split);
        var entropyOfMean = -_totals
            .Select(total => total / size)
            .Where(share => share > 0)
            .Sum(share => share * Math.Log(share));
        _scores[_split++] = Math.Exp(entropyOfMean - (_entropies / size));
        _entropies = 0;
        Array.Clear(_totals);
    }
}
