namespace Ddram.Benchmarks;

/// <summary>What one more seed adds to the peak memory of <c>ddram run</c>, near the limit of ten million.</summary>
internal static class SeedMemoryBenchmark
{
    private const int Fewer = 2_000_000;
    private const int More = 10_000_000;

    public static async Task RunAsync()
    {
        Report.Figure("one run", await BytesOfASeedAsync("euler"), "bytes a seed");
        Report.Figure("two runs that are compared", await BytesOfASeedAsync("[euler, dpmpp-2m]"), "bytes a seed");
    }

    private static async Task<double> BytesOfASeedAsync(string solvers)
    {
        var small = await PeakAsync(solvers, Fewer);
        var large = await PeakAsync(solvers, More);
        return (large - small) / (More - Fewer);
    }

    private static async Task<double> PeakAsync(string solvers, int seeds)
    {
        var job = $$"""
            model: builtin:gaussian-4
            seeds: 0-{{seeds - 1}}
            sampler: {solver: {{solvers}}, nfe: 2}
            save: none
            chunkSize: 5000
            metrics: {extractor: identity, reference: exact}
            """;
        var (_, peak) = await Programs.DdramJobAsync(job, "run", "--device", "cpu", "--batch", "5000");
        return peak;
    }
}
