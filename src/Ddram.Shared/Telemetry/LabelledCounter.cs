using System.Diagnostics.Metrics;

namespace Ddram.Shared.Telemetry;

/// <summary>
/// A counter with at most one label, whose every series exists from the start at 0.
/// Prometheus cannot see the rise of a series that first appears at 1, and would miss the first failure.
/// </summary>
internal sealed class LabelledCounter
{
    private readonly string[] _values;
    private readonly long[] _counts;

    public LabelledCounter(string name, string description, string? label = null, params string[] values)
    {
        (_values, _counts) = (values, new long[Math.Max(1, values.Length)]);
        Instruments.Meter.CreateObservableCounter(
            name,
            () =>
                _counts.Select(
                    (count, index) =>
                        label is null
                            ? new Measurement<long>(count)
                            : new(count, new KeyValuePair<string, object?>(label, values[index]))
                ),
            unit: null,
            description
        );
    }

    public void Add(long amount) => Interlocked.Add(ref _counts[0], amount);

    public void Add(string value, long amount = 1) =>
        Interlocked.Add(ref _counts[Array.IndexOf(_values, value)], amount);
}
