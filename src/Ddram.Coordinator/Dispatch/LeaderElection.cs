using System.Collections.Concurrent;
using Ddram.Shared.Hosting;
using Ddram.Shared.Messaging;

namespace Ddram.Coordinator.Dispatch;

/// <summary>
/// Of several coordinators, the oldest dispatches and reduces while the others stand by. This only saves work:
/// should two both take themselves for the oldest, some chunks are made twice, and the first write wins.
/// </summary>
internal sealed class LeaderElection(JobScope scope, HostSettings settings, TimeProvider time)
{
    // Once its own heartbeat has come back this often, it has also heard its peers, and the workers that still hold chunks from before a restart.
    private const int Echoes = 3,
        MissedHeartbeats = 5;

    private readonly ConcurrentDictionary<Guid, DateTimeOffset> _eldersHeard = [];
    private int _echoes;

    public CoordinatorAlive Self { get; } = new(Guid.NewGuid(), time.GetUtcNow());

    public bool Leads =>
        !scope.IsWholeStore
        || (
            _echoes >= Echoes
            && _eldersHeard.Values.All(heard => time.GetUtcNow() - heard > MissedHeartbeats * settings.Heartbeat)
        );

    public void Note(CoordinatorAlive peer)
    {
        if (peer.Id == Self.Id)
        {
            _echoes = Math.Min(_echoes + 1, Echoes);
        }
        else if ((peer.StartedAt, peer.Id).CompareTo((Self.StartedAt, Self.Id)) < 0)
        {
            _eldersHeard[peer.Id] = time.GetUtcNow();
        }
    }
}
