namespace Ddram.Benchmarks;

/// <summary>
/// Peak memory of <c>ddram run</c> at ten times the seeds, on a trivial model whose larger job makes 1 GB of samples
/// and features.
/// </summary>
internal static class MemoryBenchmark
{
    private const int Dimension = 256;

    public static async Task RunAsync()
    {
        var model = Path.GetTempFileName();
        try
        {
            var origin = string.Join(',', new int[Dimension]);
            var target = $$"""{"type": "gaussian-mixture", "weights": [1], "means": [[{{origin}}]], "stds": [0.5]}""";
            await File.WriteAllTextAsync(model, target);
            var small = await PeakAsync(model, seeds: 50_000);
            var large = await PeakAsync(model, seeds: 500_000);
            Report.AtMost("peak at 500,000 seeds / peak at 50,000", large / small, 1.25);
        }
        finally
        {
            File.Delete(model);
        }
    }

    private static async Task<double> PeakAsync(string model, int seeds)
    {
        var job = $$"""
            model: '{{model}}'
            seeds: 0-{{seeds - 1}}
            sampler: {nfe: 4}
            metrics: {extractor: identity, reference: exact}
            """;
        var (seconds, peak) = await Programs.DdramRunAsync(job);
        Report.Figure($"{seeds:N0} seeds, in {seconds:0.0} s", peak / 1e6, "MB at the peak");
        return peak;
    }
}
