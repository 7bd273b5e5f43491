using Ddram.Shared.Messaging;

namespace Ddram.Coordinator.Dispatch;

/// <summary>
/// The items that have been sent and have not ended. One that waits in the queue is never lost, however long that
/// takes. It can be lost only after a sign that it has left the queue.
/// </summary>
internal sealed class InFlightWork
{
    private readonly Dictionary<WorkItem, Entry> _entries = [];

    public int Count => _entries.Count;

    public IEnumerable<WorkProgress> Progress => _entries.Select(pair => new WorkProgress(pair.Key, pair.Value.Share));

    public bool Contains(WorkItem item) => _entries.ContainsKey(item);

    /// <param name="batch">
    /// Rises with each batch that is sent. Items of one batch may reach the queue in any order.
    /// </param>
    /// <param name="isRepeat">Whether the item has been sent before.</param>
    public void Add(WorkItem item, long batch, bool isRepeat, DateTimeOffset now) =>
        _entries[item] = new Entry(batch, isRepeat, now);

    public void Remove(WorkItem item) => _entries.Remove(item);

    /// <summary>A worker holds the item. It may have been sent by another coordinator, or before a restart.</summary>
    public void NoteHeld(WorkProgress progress, DateTimeOffset now)
    {
        if (!_entries.TryGetValue(progress.Item, out var entry))
        {
            entry = new Entry(Batch: 0, IsRepeat: true, now);
            _entries[progress.Item] = entry;
        }

        // The queue is first in, first out, so earlier batches have left it. A repeat shows nothing of the kind:
        // the worker may hold its earlier copy.
        if (!entry.IsRepeat && !entry.WasHeld)
        {
            NoteLeftQueue(entry.Batch, now);
        }

        entry.WasHeld = true;
        entry.LastSign = now;
        entry.Share = Math.Max(entry.Share, progress.Share);
    }

    public void RemoveUnwanted(Func<WorkItem, bool> isWanted) => RemoveAll((item, _) => !isWanted(item));

    /// <summary>Removes the lost items, and returns them.</summary>
    /// <param name="deadline">An item that has left the queue is lost if there has been no sign of it since.</param>
    /// <param name="queueDrainedAt">An item that was sent by then is lost if no worker has reported it.</param>
    public List<WorkItem> RemoveLost(DateTimeOffset deadline, DateTimeOffset? queueDrainedAt) =>
        RemoveAll((_, entry) => entry.LastSign is { } sign ? sign < deadline : entry.SentAt <= queueDrainedAt);

    private List<WorkItem> RemoveAll(Func<WorkItem, Entry, bool> matches)
    {
        var removed = _entries.Where(pair => matches(pair.Key, pair.Value)).Select(pair => pair.Key).ToList();
        removed.ForEach(Remove);
        return removed;
    }

    private void NoteLeftQueue(long beforeBatch, DateTimeOffset now)
    {
        foreach (var entry in _entries.Values.Where(entry => entry.Batch < beforeBatch))
        {
            entry.LastSign ??= now;
        }
    }

    private sealed record Entry(long Batch, bool IsRepeat, DateTimeOffset SentAt)
    {
        public bool WasHeld { get; set; }

        /// <summary>When a worker last held it, or when it was first known to have left the queue.</summary>
        public DateTimeOffset? LastSign { get; set; }

        public double Share { get; set; }
    }
}
