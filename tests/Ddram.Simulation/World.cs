namespace Ddram.Simulation;

/// <summary>The clock, the dice and the record of one seed.</summary>
internal sealed class World(int seed, bool printsEvents)
{
    private static readonly DateTimeOffset Start = new(2030, 1, 1, 0, 0, 0, TimeSpan.Zero);

    private readonly PriorityQueue<Action, (DateTimeOffset Time, long Order)> _events = new();
    private readonly Random _random = new(seed);
    private long _scheduled;

    public DateTimeOffset Now { get; private set; } = Start;

    /// <summary>Multiplies the chance of every fault. At 0 there are none.</summary>
    public double Harshness { get; set; }

    public List<string> Violations { get; } = [];

    /// <summary>How often each kind of thing happened, which shows that a run did strike what it should.</summary>
    public Dictionary<string, int> Counts { get; } = [];

    public bool Chance(double probability) => _random.NextDouble() < probability;

    public int Below(int limit) => _random.Next(limit);

    public T OneOf<T>(IReadOnlyList<T> choices) => choices[Below(choices.Count)];

    public TimeSpan UpTo(double seconds) => TimeSpan.FromSeconds(seconds * _random.NextDouble());

    /// <summary>Whether a fault of this kind strikes now.</summary>
    public bool Strikes(string fault, double probability)
    {
        var strikes = Chance(Harshness * probability);
        if (strikes)
        {
            Count(fault);
        }

        return strikes;
    }

    /// <summary>The time for a call or a message to travel. Now and then it is long enough to be overtaken.</summary>
    public TimeSpan Latency() => Strikes("long delays", 0.02) ? UpTo(15) : UpTo(0.05);

    public void Count(string kind) => Counts[kind] = Counts.GetValueOrDefault(kind) + 1;

    public void Log(string text)
    {
        if (printsEvents)
        {
            Console.WriteLine($"{(Now - Start).TotalSeconds, 8:0.000} {text}");
        }
    }

    public void Require(bool holds, string violation)
    {
        if (!holds)
        {
            Log($"VIOLATION: {violation}");
            Violations.Add(violation);
        }
    }

    public void After(TimeSpan delay, Action action) => _events.Enqueue(action, (Now + delay, _scheduled++));

    /// <summary>Lets time pass until something holds.</summary>
    /// <returns>False if the limit came first.</returns>
    public async Task<bool> RunUntilAsync(Func<bool> holds, TimeSpan limit)
    {
        var end = Now + limit;
        while (true)
        {
            // All that the last event set going has to come to rest before the clock moves.
            while (ThreadPool.PendingWorkItemCount > 0)
            {
                await Task.Yield();
            }

            if (holds())
            {
                return true;
            }

            if (!_events.TryPeek(out _, out var next) || next.Time > end)
            {
                return false;
            }

            Now = next.Time;
            _events.Dequeue().Invoke();
        }
    }
}
