namespace Ddram.Simulation;

/// <summary>
/// What a host runs on, and its view of the clock. Once the machine is dead, nothing on it wakes again.
/// </summary>
internal sealed class Machine(World world, string name) : TimeProvider
{
    private DateTimeOffset _frozenUntil;

    public event Action? Died;

    public string Name => name;

    public bool IsAlive { get; private set; } = true;

    /// <summary>Until then the machine cannot reach the store, though it reaches the broker.</summary>
    public DateTimeOffset CutOffUntil { get; set; }

    public override long TimestampFrequency => TimeSpan.TicksPerSecond;

    public override DateTimeOffset GetUtcNow() => world.Now;

    public override long GetTimestamp() => world.Now.UtcTicks;

    public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
    {
        var timer = new Timer(this, () => callback(state));
        timer.Change(dueTime, period);
        return timer;
    }

    public void Die()
    {
        if (IsAlive)
        {
            world.Log($"{name} dies");
            IsAlive = false;
            Died?.Invoke();
        }
    }

    public void Freeze(TimeSpan period)
    {
        world.Log($"{name} freezes for {period.TotalSeconds:0} s");
        _frozenUntil = world.Now + period;
    }

    public void After(TimeSpan delay, Action action) => world.After(delay, () =>
        {
            if (IsAlive && world.Now < _frozenUntil)
            {
                After(_frozenUntil - world.Now, action);
            }
            else if (IsAlive)
            {
                action();
            }
        });

    public Task WaitAsync(TimeSpan delay)
    {
        var woken = new TaskCompletionSource();
        After(delay, woken.SetResult);
        return woken.Task;
    }

    private sealed class Timer(Machine machine, Action tick) : ITimer
    {
        // A tick that was scheduled under an earlier setting is passed over.
        private int _setting;

        public bool Change(TimeSpan dueTime, TimeSpan period)
        {
            Schedule(++_setting, dueTime, period);
            return true;
        }

        public void Dispose() => _setting++;

        public ValueTask DisposeAsync()
        {
            Dispose();
            return ValueTask.CompletedTask;
        }

        private void Schedule(int setting, TimeSpan delay, TimeSpan period)
        {
            if (delay == Timeout.InfiniteTimeSpan)
            {
                return;
            }

            machine.After(delay, () =>
            {
                if (setting == _setting)
                {
                    Schedule(setting, period > TimeSpan.Zero ? period : Timeout.InfiniteTimeSpan, period);
                    tick();
                }
            });
        }
    }
}
