using System.Diagnostics.Metrics;

namespace Ddram.Shared.Telemetry;

/// <summary>
/// A counter with at most one label, whose every series exists from the start at 0.
/// Prometheus cannot see the rise of a series that first appears at 1, and would miss the first failure.
/// </summary>
internal sealed class LabelledCounter
{
    private readonly string? _label;
    private readonly string[] _values;
    private readonly long[] _counts;

    /// <param name="values">All that the label can take.</param>
    public LabelledCounter(string name, string description, string? label = null, params string[] values)
    {
        _label = label;
        _values = values;
        _counts = new long[Math.Max(1, values.Length)];
        Instruments.Meter.CreateObservableCounter(name, Measure, unit: null, description);
    }

    public void Add(long amount) => Interlocked.Add(ref _counts[0], amount);

    public void Add(string value, long amount = 1) =>
        Interlocked.Add(ref _counts[Array.IndexOf(_values, value)], amount);

    private IEnumerable<Measurement<long>> Measure()
    {
        if (_label is null)
        {
            return [new Measurement<long>(_counts[0])];
        }

        return _values.Zip(_counts, (value, count) =>
            new Measurement<long>(count, new KeyValuePair<string, object?>(_label, value))
        );
    }
}
