namespace Ddram.Tests.Cluster;

/// <summary>Jobs on a small mixture, whose steps set how long a chunk takes.</summary>
internal static class TestJobs
{
    public const int ChunkSize = 8,
        Chunks = 6,
        Seeds = Chunks * ChunkSize;

    /// <summary>More chunks than one worker is sent at once, each long enough to be caught in the middle.</summary>
    public static string Steady { get; } = Of(Chunks, steps: 12_000);

    public static string Quick { get; } = Of(Chunks, steps: 8);

    /// <summary>Two chunks that take seconds.</summary>
    public static string Lengthy { get; } = Of(chunks: 2, steps: 60_000);

    public static string Of(int chunks, int steps) =>
        $$$"""{model: mixture.json, seeds: 0-{{{(chunks * ChunkSize) - 1}}}, chunkSize: {{{ChunkSize}}}, sampler: {solver: euler, steps: {{{steps}}}}, metrics: {extractor: identity, reference: exact}}""";
}
