using Ddram.Jobs.Resolved;

namespace Ddram.Coordinator.Dispatch;

/// <summary>
/// Limits the setups that have chunks in the queue to as many as a worker keeps loaded. A setup is what a chunk needs
/// on its worker: the model or set of images, and the extractors. Further setups wait their turn, so that workers
/// load a model once for many chunks, and not for each.
/// </summary>
internal sealed class SetupRotation
{
    // The setups in line, each with the chunks that it has sent in its turn. The first few are admitted.
    private readonly OrderedDictionary<string, int> _line = [];

    public bool Admits(string setup) => _line.IndexOf(setup) is >= 0 and < Series.SetupsPerWorker;

    public void NoteSent(string setup) => _line[setup]++;

    /// <param name="wanted">The setups that have a chunk to send.</param>
    /// <param name="turnLength">How many chunks a setup may send before it makes way for one that waits.</param>
    public void Update(IReadOnlyCollection<string> wanted, int turnLength)
    {
        foreach (var setup in _line.Keys.Except(wanted).ToList())
        {
            _line.Remove(setup);
        }

        foreach (var setup in wanted)
        {
            _line.TryAdd(setup, 0);
        }

        if (_line.Count <= Series.SetupsPerWorker)
        {
            return;
        }

        var (first, sent) = _line.GetAt(0);
        if (sent >= turnLength)
        {
            _line.RemoveAt(0);
            _line.Add(first, 0);
        }
    }
}
