using Ddram.Shared.Jobs;
using Ddram.Shared.Messaging;
using Ddram.Shared.Storage;

namespace Ddram.Coordinator.Dispatch;

/// <summary>What is known of one job's chunks and outcomes. It is built from the store, and no step on it grows with the number of chunks.</summary>
internal sealed class JobTracker
{
    private readonly bool[][] _stored;
    private readonly int[] _missing,
        _storedSamples;
    private readonly Queue<MakeChunk> _again = [];
    private (int Series, int Index) _cursor;

    /// <param name="stored">For each series, whether each chunk is stored.</param>
    public JobTracker(JobLayout layout, Versioned<JobState> state, bool[][] stored, Dictionary<int, Outcome> outcomes)
    {
        (Layout, State, _stored, Outcomes) = (layout, state, stored, outcomes);
        _missing = [.. stored.Select(chunks => chunks.Count(present => !present))];
        _storedSamples =
        [
            .. layout.Series.Select(series =>
                series.Chunks.Where((_, index) => stored[series.Index][index]).Sum(chunk => chunk.Seeds.Count)
            ),
        ];
    }

    public JobLayout Layout { get; }

    public Versioned<JobState> State { get; }

    /// <summary>By series.</summary>
    public Dictionary<int, Outcome> Outcomes { get; }

    /// <summary>The latest passing fault, until a chunk is next stored.</summary>
    public string? Trouble { get; set; }

    public RateMeter Rate { get; } = new();

    public bool IsSettled => Outcomes.Count == Layout.Series.Count;

    /// <summary>The chunks that are still to be made, those in flight among them.</summary>
    public int Unfinished => Open.Sum(series => _missing[series.Index]);

    public IEnumerable<Series> Open => Layout.Series.Where(series => !Outcomes.ContainsKey(series.Index));

    public IEnumerable<Series> ReadyToReduce =>
        Open.Where(series =>
            _missing[series.Index] == 0
            && (series.Run is null || Layout.References.All(images => Outcomes.ContainsKey(images.Index)))
        );

    public int StoredSamples(Series series) => _storedSamples[series.Index];

    public bool Wants(MakeChunk chunk) =>
        !Outcomes.ContainsKey(chunk.Series)
        && _stored.ElementAtOrDefault(chunk.Series) is { } chunks
        && (uint)chunk.Index < chunks.Length
        && !chunks[chunk.Index];

    public void MarkStored(MakeChunk chunk)
    {
        if (Wants(chunk))
        {
            (_stored[chunk.Series][chunk.Index], Trouble) = (true, null);
            _missing[chunk.Series]--;
            _storedSamples[chunk.Series] += Layout.Series[chunk.Series].Chunks[chunk.Index].Seeds.Count;
        }
    }

    public void SendAgain(MakeChunk chunk) => _again.Enqueue(chunk);

    /// <summary>The next chunk to send: those that came back first, then run by run in seed order.</summary>
    public MakeChunk? Next(Func<MakeChunk, bool> isInFlight)
    {
        while ((_again.TryDequeue(out var again) ? again : Advance()) is { } chunk)
        {
            if (Wants(chunk) && !isInFlight(chunk))
            {
                return chunk;
            }
        }

        return null;
    }

    private MakeChunk? Advance()
    {
        if (_cursor.Series == _stored.Length)
        {
            return null;
        }

        var (series, index) = _cursor;
        _cursor = index + 1 < _stored[series].Length ? (series, index + 1) : (series + 1, 0);
        return new MakeChunk(Layout.Id, series, index);
    }
}
