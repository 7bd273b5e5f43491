using Ddram.Jobs.Resolved;
using Ddram.Jobs.Results;
using Ddram.Shared.Messaging;
using Ddram.Shared.Records;

namespace Ddram.Coordinator.Dispatch;

/// <summary>
/// What is known of one job's chunks and outcomes. It is built from the store and kept up by events, and no step on it
/// grows with the number of chunks.
/// </summary>
internal sealed class JobTracker
{
    private readonly bool[][] _stored;
    private readonly int[] _missingChunks;
    private readonly int[] _storedSamples;
    private readonly Queue<WorkItem> _returned = [];
    private readonly HashSet<int> _scoringSent = [];
    private int _nextSeries;
    private int _nextChunk;

    /// <param name="stored">For each series, whether each chunk is stored.</param>
    public JobTracker(StoredJob job, bool[][] stored, Dictionary<int, Outcome> outcomes)
    {
        Job = job;
        Outcomes = outcomes;
        _stored = stored;
        _missingChunks = [.. stored.Select(chunks => chunks.Count(isStored => !isStored))];
        _storedSamples = [.. Layout.Series.Select(CountStoredSamples)];
    }

    public StoredJob Job { get; }

    public JobLayout Layout => Job.Layout;

    /// <summary>By the series' index.</summary>
    public Dictionary<int, Outcome> Outcomes { get; }

    /// <summary>The latest transient fault, until work is next stored.</summary>
    public string? Trouble { get; set; }

    public RateMeter Rate { get; } = new();

    /// <summary>Whether every series has an outcome.</summary>
    public bool IsSettled => Outcomes.Count == Layout.Series.Count;

    /// <summary>The series that have no outcome yet.</summary>
    public IEnumerable<Series> OpenSeries => Layout.Series.Where(series => !Outcomes.ContainsKey(series.Index));

    /// <summary>The chunks that are still to be made, those in flight among them.</summary>
    public int ChunksLeft => OpenSeries.Sum(series => _missingChunks[series.Index]);

    /// <summary>Those chunks, and one item for each series that is still to be scored.</summary>
    public int ItemsLeft => ChunksLeft + Layout.Series.Count - Outcomes.Count;

    /// <summary>The scoring of each series whose chunks are all stored. A run waits for its references too.</summary>
    public IEnumerable<WorkItem> ReadyToScore
    {
        get
        {
            var hasReferences = Layout.References.All(reference => Outcomes.ContainsKey(reference.Index));
            return OpenSeries
                .Where(series => _missingChunks[series.Index] == 0)
                .Where(series => hasReferences || series.Run is null)
                .Select(series => WorkItem.Scoring(Job.Id, series.Index));
        }
    }

    public int StoredSamples(Series series) => _storedSamples[series.Index];

    /// <summary>Whether the item is one of this job's, and still to be done.</summary>
    public bool Wants(WorkItem item)
    {
        if (_stored.ElementAtOrDefault(item.Series) is not { } chunks || Outcomes.ContainsKey(item.Series))
        {
            return false;
        }

        var isChunk = item.Index >= 0 && item.Index < chunks.Length;
        return isChunk ? !chunks[item.Index] : item.IsScoring;
    }

    public void MarkStored(WorkItem item)
    {
        Trouble = null;

        // Scores count only once they have been read from the store.
        if (item.IsScoring || !Wants(item))
        {
            return;
        }

        _stored[item.Series][item.Index] = true;
        _missingChunks[item.Series]--;
        _storedSamples[item.Series] += Layout.Series[item.Series].Chunks[item.Index].Seeds.Count;
    }

    /// <summary>
    /// For an item that was lost or given back. Scoring needs no note: it stays ready until it is done.
    /// </summary>
    public void SendAgain(WorkItem item)
    {
        if (!item.IsScoring)
        {
            _returned.Enqueue(item);
        }
    }

    /// <summary>The next chunk to send: those that came back first, then run by run in seed order.</summary>
    public WorkItem? PeekChunk(Func<WorkItem, bool> isInFlight)
    {
        while (_returned.TryPeek(out var returned))
        {
            if (Wants(returned) && !isInFlight(returned))
            {
                return returned;
            }

            _returned.Dequeue();
        }

        for (; _nextSeries < _stored.Length; _nextSeries++, _nextChunk = 0)
        {
            for (; _nextChunk < _stored[_nextSeries].Length; _nextChunk++)
            {
                var chunk = new WorkItem(Job.Id, _nextSeries, _nextChunk);
                if (Wants(chunk) && !isInFlight(chunk))
                {
                    return chunk;
                }
            }
        }

        return null;
    }

    /// <summary>Whether the item that is next to be sent has been sent before.</summary>
    public bool IsRepeat(WorkItem next)
    {
        if (next.IsScoring)
        {
            return _scoringSent.Contains(next.Series);
        }

        return _returned.TryPeek(out var returned) && returned == next;
    }

    public void NoteScoringSent(WorkItem scoring) => _scoringSent.Add(scoring.Series);

    private int CountStoredSamples(Series series) =>
        series.Chunks.Where((_, index) => _stored[series.Index][index]).Sum(chunk => chunk.Seeds.Count);
}
