namespace Ddram.Worker;

/// <summary>Counts the chunks that this process computed and the runs that it scored.</summary>
internal sealed class OwnWork
{
    private int _chunks;
    private int _runs;

    public int Chunks => _chunks;

    public int Runs => _runs;

    public void AddChunk() => Interlocked.Increment(ref _chunks);

    public void AddRun() => Interlocked.Increment(ref _runs);
}
