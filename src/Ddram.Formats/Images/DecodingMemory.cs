namespace Ddram.Formats.Images;

internal static class DecodingMemory
{
    private const long UsualBytes = 256 << 20;

    // The rest is for decoded pictures, for an extractor, and for garbage that has not been collected yet.
    private const int SharesOfHeap = 8;

    /// <summary>
    /// How much the images that are read or decoded at once may take, however many cores there are. It is less where a
    /// container or a heap limit leaves little. An image that needs more is decoded alone.
    /// </summary>
    public static long Bytes { get; } =
        Math.Min(UsualBytes, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / SharesOfHeap);
}
