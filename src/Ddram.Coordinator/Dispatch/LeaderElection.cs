using Ddram.Shared.Hosting;
using Ddram.Shared.Messaging;

namespace Ddram.Coordinator.Dispatch;

/// <summary>
/// Of the coordinators that can use the store, the oldest dispatches while the others stand by. This only saves work:
/// should two both lead, some work is done twice, and the first write wins.
/// </summary>
internal sealed class LeaderElection(JobScope scope, HostSettings settings, TimeProvider time)
{
    // Once its own heartbeat has come back this often, a coordinator has also heard its peers, and the workers that
    // still hold work from before a restart.
    private const int EchoesBeforeLeading = 3;

    private const int MissedHeartbeats = 5;

    // A call of a store that is down is retried for minutes. So fitness lapses by itself, and waits for no error.
    private const int HeartbeatsWithoutStore = 3 * StoreWatcher.HeartbeatsPerScan;

    private readonly Lock _lock = new();
    private DateTimeOffset _storeAnswered = DateTimeOffset.MinValue;
    private DateTimeOffset _elderHeard = DateTimeOffset.MinValue;
    private DateTimeOffset _peerHeard = DateTimeOffset.MinValue;
    private int _echoes;

    public CoordinatorAlive Self { get; } = new(Guid.NewGuid(), time.GetUtcNow());

    /// <summary>Whether the store has answered lately. If not, it sends no heartbeat, so another takes over.</summary>
    public bool IsFit
    {
        get
        {
            lock (_lock)
            {
                return IsWithin(_storeAnswered, HeartbeatsWithoutStore);
            }
        }
    }

    public bool Leads
    {
        get
        {
            if (!scope.IsWholeStore)
            {
                return true;
            }

            lock (_lock)
            {
                // One that is unfit yields to any peer. With none, a slow store is no reason to stop dispatching.
                var rivalHeard = IsFit ? _elderHeard : _peerHeard;
                return _echoes >= EchoesBeforeLeading && !IsWithin(rivalHeard, MissedHeartbeats);
            }
        }
    }

    public void NoteStoreAnswered()
    {
        lock (_lock)
        {
            _storeAnswered = time.GetUtcNow();
        }
    }

    public void Note(CoordinatorAlive peer)
    {
        lock (_lock)
        {
            if (peer.Id == Self.Id)
            {
                _echoes = Math.Min(_echoes + 1, EchoesBeforeLeading);
                return;
            }

            _peerHeard = time.GetUtcNow();
            var isElder = (peer.StartedAt, peer.Id).CompareTo((Self.StartedAt, Self.Id)) < 0;
            if (isElder)
            {
                _elderHeard = _peerHeard;
            }
        }
    }

    private bool IsWithin(DateTimeOffset moment, int heartbeats) =>
        time.GetUtcNow() - moment <= heartbeats * settings.Heartbeat;
}
