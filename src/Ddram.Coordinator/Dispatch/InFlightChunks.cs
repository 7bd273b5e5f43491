using Ddram.Shared.Messaging;

namespace Ddram.Coordinator.Dispatch;

/// <summary>
/// The chunks that have been sent and have not ended. One that waits in the queue is never lost, however long that takes.
/// Its clock starts only with a sign that it has left the queue: a worker holds it or a later one, or has room and is given nothing.
/// </summary>
internal sealed class InFlightChunks
{
    private readonly Dictionary<MakeChunk, Flight> _flights = [];
    private long _sent;

    public int Count => _flights.Count;

    public IEnumerable<ChunkProgress> Progress =>
        _flights.Select(pair => new ChunkProgress(pair.Key, pair.Value.Share));

    public bool Contains(MakeChunk chunk) => _flights.ContainsKey(chunk);

    public void Add(MakeChunk chunk) => _flights[chunk] = new Flight(++_sent);

    public bool Remove(MakeChunk chunk) => _flights.Remove(chunk);

    /// <summary>A worker holds it. It may have been sent by another coordinator, or before a restart.</summary>
    public void Hear(ChunkProgress progress, DateTimeOffset now)
    {
        if (!_flights.TryGetValue(progress.Chunk, out var flight))
        {
            _flights[progress.Chunk] = flight = new Flight(0);
        }

        (flight.Heard, flight.Share) = (now, Math.Max(flight.Share, progress.Share));
    }

    public void NoteEmptyQueue(DateTimeOffset now) => StartClocks(_sent, now);

    /// <summary>Takes out the chunks that are no longer wanted.</summary>
    public void KeepOnly(Func<MakeChunk, bool> isWanted, DateTimeOffset now) =>
        TakeOut(now, (chunk, _) => !isWanted(chunk));

    /// <summary>Takes out the chunks that no worker has held since <paramref name="deadline"/>.</summary>
    public List<MakeChunk> Expire(DateTimeOffset now, DateTimeOffset deadline) =>
        TakeOut(now, (_, flight) => flight.Heard < deadline);

    private List<MakeChunk> TakeOut(DateTimeOffset now, Func<MakeChunk, Flight, bool> goes)
    {
        // A chunk that was heard of shows that all before it have left the queue, which must be noted before it goes.
        StartClocks(
            _flights
                .Values.Where(flight => flight.Heard is not null)
                .Select(flight => flight.Order)
                .DefaultIfEmpty()
                .Max(),
            now
        );
        List<MakeChunk> gone = [.. _flights.Where(pair => goes(pair.Key, pair.Value)).Select(pair => pair.Key)];
        gone.ForEach(chunk => _flights.Remove(chunk));
        return gone;
    }

    private void StartClocks(long upTo, DateTimeOffset now)
    {
        foreach (var flight in _flights.Values.Where(flight => flight.Order <= upTo))
        {
            flight.Heard ??= now;
        }
    }

    private sealed class Flight(long order)
    {
        public long Order => order;

        public DateTimeOffset? Heard { get; set; }

        public double Share { get; set; }
    }
}
