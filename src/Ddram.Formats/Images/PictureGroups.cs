using System.Runtime.ExceptionServices;

namespace Ddram.Formats.Images;

/// <summary>Decodes a set's images on every core, a group at a time, and one group ahead of the caller.</summary>
/// <param name="range">Black and white, from <see cref="ValueSurvey"/>.</param>
/// <param name="wantedCount">A group has at least so many images, memory allowing.</param>
internal sealed class PictureGroups(ImageSet images, ValueRange? range, int wantedCount)
{
    // Small groups let the caller start soon. Two are in memory at once, which bounds what large photographs take.
    private const long UsualBytes = 8 << 20;
    private const long MaxBytes = 64 << 20;

    /// <summary>The images with these indices, in that order.</summary>
    /// <exception cref="InvalidDataException">An image cannot be read. The message names the first such.</exception>
    public IEnumerable<List<(int Index, Picture Picture)>> Read(
        IEnumerable<int> indices,
        CancellationToken cancellation
    )
    {
        var waiting = new Queue<int>(indices);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var next = StartGroup(waiting, stop.Token);
        try
        {
            for (var group = next.GetAwaiter().GetResult(); group.Count > 0; group = next.GetAwaiter().GetResult())
            {
                next = StartGroup(waiting, stop.Token);
                yield return group;
            }
        }
        finally
        {
            // The caller may close the set as soon as this ends, so nothing may still be reading it.
            stop.Cancel();
            ((Task)next).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        }
    }

    private Task<List<(int Index, Picture Picture)>> StartGroup(Queue<int> waiting, CancellationToken cancellation) =>
        Task.Factory.StartNew(
            () => ReadGroup(waiting, cancellation),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );

    private List<(int Index, Picture Picture)> ReadGroup(Queue<int> waiting, CancellationToken cancellation)
    {
        List<(int Index, Picture Picture)> group = [];
        long bytes = 0;
        while (waiting.Count > 0 && bytes < MaxBytes && (bytes < UsualBytes || group.Count < wantedCount))
        {
            cancellation.ThrowIfCancellationRequested();
            var round = new int[Math.Min(waiting.Count, 2 * Environment.ProcessorCount)];
            for (var i = 0; i < round.Length; i++)
            {
                round[i] = waiting.Dequeue();
            }

            var pictures = Decode(round);
            group.AddRange(round.Zip(pictures));
            bytes += pictures.Sum(picture => (long)picture.Pixels.Length);
        }

        return group;
    }

    private Picture[] Decode(int[] indices)
    {
        // The files are read in order, which a compressed set needs.
        var stored = Array.ConvertAll(indices, images.ReadBytes);
        var pictures = new Picture[indices.Length];
        var failures = new ExceptionDispatchInfo?[indices.Length];
        var everyCore = new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount };
        Parallel.For(0, indices.Length, everyCore, i =>
        {
            try
            {
                pictures[i] = images.Decode(indices[i], stored[i], range);
            }
            catch (InvalidDataException error)
            {
                failures[i] = ExceptionDispatchInfo.Capture(error);
            }
        });
        Array.Find(failures, failure => failure is not null)?.Throw();
        return pictures;
    }
}
