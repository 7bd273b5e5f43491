namespace Ddram.Tests.Cluster;

/// <summary>Jobs on a small mixture, whose steps set how long a chunk takes.</summary>
internal static class TestJobs
{
    public const int ChunkSize = 8,
        Chunks = 6,
        Seeds = Chunks * ChunkSize;

    /// <summary>More chunks than one worker is sent at once.</summary>
    public static string Quick { get; } = Of(Chunks, steps: 8);

    /// <summary>Two chunks that take seconds.</summary>
    public static string Lengthy { get; } = Of(chunks: 2, steps: 60_000);

    /// <summary>One chunk that would take far longer than any test waits.</summary>
    public static string Endless { get; } = Of(chunks: 1, steps: 100_000, chunkSize: 500_000);

    public static string Of(int chunks, int steps, int chunkSize = ChunkSize) =>
        $$$"""{model: mixture.json, seeds: 0-{{{(chunks * chunkSize) - 1}}}, chunkSize: {{{chunkSize}}}, sampler: {solver: euler, steps: {{{steps}}}}, metrics: {extractor: identity, reference: exact}}""";
}
