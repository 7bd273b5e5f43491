using System.Runtime.ExceptionServices;

namespace Ddram.Formats.Images;

/// <summary>
/// Decodes a set's images a group at a time, and one group ahead of the caller. It uses as many cores as
/// <see cref="DecodingMemory"/> has room for.
/// </summary>
/// <param name="range">Black and white, from <see cref="ValueSurvey"/>.</param>
/// <param name="wantedCount">A group has at least so many images, memory allowing.</param>
internal sealed class PictureGroups(ImageSet images, ValueRange? range, int wantedCount)
{
    // Small groups let the caller start soon.
    private const long UsualBytes = 8 << 20;

    // Two groups are in memory at once, and an extractor holds one of them several times over, as floats.
    private static readonly long MaxBytes = DecodingMemory.Bytes / 4;

    /// <summary>The side of the <see cref="CentreCrop"/> that each picture gets, if any.</summary>
    public int? Crop { get; init; }

    /// <summary>The images with these indices, in that order.</summary>
    /// <exception cref="InvalidDataException">An image cannot be read. The message names the first such.</exception>
    public IEnumerable<(int Index, Picture Picture)[]> Read(IEnumerable<int> indices, CancellationToken cancellation)
    {
        var waiting = new Queue<int>(indices);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var next = StartGroup(waiting, stop.Token);
        try
        {
            for (var group = next.GetAwaiter().GetResult(); group.Count > 0; group = next.GetAwaiter().GetResult())
            {
                next = StartGroup(waiting, stop.Token);
                foreach (var piece in InPieces(group))
                {
                    yield return piece;
                }
            }
        }
        finally
        {
            // The caller may close the set as soon as this ends, so nothing may still be reading it.
            stop.Cancel();
            ((Task)next).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        }
    }

    /// <summary>Large photographs are decoded side by side, which takes less memory than extracting them so would.</summary>
    private static IEnumerable<(int Index, Picture Picture)[]> InPieces(List<(int Index, Picture Picture)> group)
    {
        var largest = group.Max(image => image.Picture.Pixels.Length);
        var total = group.Sum(image => (long)image.Picture.Pixels.Length);
        return group.Chunk(total <= MaxBytes ? group.Count : (int)Math.Max(1, MaxBytes / largest));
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
            var round = TakeRound(waiting);
            var pictures = Decode(round);
            group.AddRange(round.Select(image => image.Index).Zip(pictures));
            bytes += pictures.Sum(picture => (long)picture.Pixels.Length);
        }

        if (bytes > MaxBytes / 2)
        {
            // Left alone, the collector lets gigabytes of such large arrays pile up. A collection takes far less time
            // than decoding them did.
            GC.Collect();
        }

        return group;
    }

    /// <summary>The next images that may be decoded at once, as they are stored. There is always at least one.</summary>
    private List<(int Index, byte[] Stored)> TakeRound(Queue<int> waiting)
    {
        List<(int Index, byte[] Stored)> round = [];
        long bytes = 0;
        while (round.Count < 2 * Environment.ProcessorCount && waiting.TryPeek(out var index))
        {
            bytes += images.LayoutOf(index)?.DecodingBytes ?? 0;
            bytes += 3L * Crop * Crop ?? 0;
            if (bytes > DecodingMemory.Bytes && round.Count > 0)
            {
                break;
            }

            // The files are read in order, which a compressed set needs. A decoder may copy its file twice.
            var stored = images.ReadBytes(waiting.Dequeue());
            bytes += 3L * stored.Length;
            round.Add((index, stored));
        }

        return round;
    }

    private Picture[] Decode(List<(int Index, byte[] Stored)> round)
    {
        var pictures = new Picture[round.Count];
        var failures = new ExceptionDispatchInfo?[round.Count];
        var everyCore = new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount };
        Parallel.For(0, round.Count, everyCore, i =>
        {
            try
            {
                pictures[i] = images.Decode(round[i].Index, round[i].Stored, range).CroppedTo(Crop);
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
