namespace Ddram.Tests.Fuzzing;

internal static class Fuzz
{
    /// <summary>In every case the reader must return, or throw a <typeparamref name="TRefusal"/>.</summary>
    /// <param name="cases">What was changed, and how to read the result.</param>
    /// <param name="maxBytes">
    /// The most that one read may allocate. Every step of these readers allocates, so it bounds their work too.
    /// </param>
    public static void Check<TRefusal>(IEnumerable<(string Change, Action Read)> cases, long maxBytes)
        where TRefusal : Exception
    {
        var count = 0;
        var refused = 0;
        foreach (var (change, read) in cases)
        {
            Exception? error = null;
            var allocated = Allocated(() => error = Record.Exception(read));
            if (error is not (null or TRefusal) || allocated > maxBytes)
            {
                Assert.Fail($"Case {count} allocated {allocated:N0} bytes: {change}\n{error}");
            }

            count++;
            if (error is not null)
            {
                refused++;
            }
        }

        // Fewer refusals would mean that the changes miss the parts that the reader looks at.
        Assert.InRange(refused, count / 10, count);
    }

    public static long Allocated(Action action)
    {
        var before = GC.GetAllocatedBytesForCurrentThread();
        action();
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }
}
