namespace Ddram.Worker.Work;

/// <summary>
/// The attempts at one item that have not come to an orderly end. It states no version, so a release that lacks one of
/// its keys takes it for damaged, and only counts afresh.
/// </summary>
/// <param name="Worker">The last to begin one.</param>
/// <param name="Error">What ended the last, if its worker lived to tell.</param>
internal sealed record AttemptRecord(int Count, string Worker, string? Error = null)
{
    /// <summary>The ids of the counted attempts that may still be running, oldest first.</summary>
    public IReadOnlyList<string> Open { get; init; } = [];

    /// <summary>Rises while the last attempt that the item may have is running.</summary>
    public int SignsOfLife { get; init; }

    /// <summary>That of the last worker to begin one, which sets how often it shows a sign of life.</summary>
    public TimeSpan Heartbeat { get; init; }

    public AttemptRecord WithBegun(string id, string worker, TimeSpan heartbeat) =>
        this with
        {
            Heartbeat = heartbeat,
            Count = Count + 1,
            Worker = worker,
            Error = null,
            Open = [.. Open, id],
        };

    /// <summary>As if the attempt had never begun.</summary>
    public AttemptRecord Without(string id) =>
        Open.Contains(id) ? this with { Count = Count - 1, Open = [.. Open.Except([id])] } : this;

    /// <summary>The attempt counts for good, even if it had been taken off.</summary>
    public AttemptRecord WithFailed(string id, string worker, string error)
    {
        var others = Without(id);
        return others with { Count = others.Count + 1, Worker = worker, Error = error };
    }
}
