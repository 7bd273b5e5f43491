namespace Ddram.Coordinator.Dispatch;

/// <summary>
/// How fast a count has grown lately. The wait before it first moves, while workers start, is left out.
/// </summary>
internal sealed class RateMeter
{
    private static readonly TimeSpan Window = TimeSpan.FromSeconds(60);

    private readonly Queue<(DateTimeOffset Time, double Count)> _readings = [];
    private double? _initialCount;

    /// <summary>Null until there is something to measure.</summary>
    public double? PerSecond { get; private set; }

    public void Read(DateTimeOffset now, double count)
    {
        _initialCount ??= count;
        if (count == _initialCount)
        {
            return;
        }

        _readings.Enqueue((now, count));
        while (_readings.Count > 2 && now - _readings.Peek().Time > Window)
        {
            _readings.Dequeue();
        }

        var oldest = _readings.Peek();
        var seconds = (now - oldest.Time).TotalSeconds;
        PerSecond = seconds > 0 ? Math.Max(0, count - oldest.Count) / seconds : null;
    }
}
