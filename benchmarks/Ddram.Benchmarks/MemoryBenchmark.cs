namespace Ddram.Benchmarks;

/// <summary>Peak memory of <c>ddram run</c> at ten times the seeds, on a trivial model whose larger job makes 1 GB of samples and features.</summary>
internal static class MemoryBenchmark
{
    private const int Dimension = 256;

    public static async Task RunAsync()
    {
        var model = Path.GetTempFileName();
        try
        {
            await File.WriteAllTextAsync(
                model,
                $$"""{"type": "gaussian-mixture", "weights": [1], "means": [[{{string.Join(',', new int[Dimension])}}]], "stds": [0.5]}"""
            );
            async Task<double> PeakAsync(int seeds)
            {
                var (seconds, peak) = await Programs.DdramRunAsync(
                    $"{{model: '{model}', seeds: 0-{seeds - 1}, sampler: {{nfe: 4}}, metrics: {{extractor: identity, reference: exact}}}}"
                );
                Report.Figure($"{seeds:N0} seeds, in {seconds:0.0} s", peak / 1e6, "MB at the peak");
                return peak;
            }

            var small = await PeakAsync(50_000);
            Report.AtMost("peak at 500,000 seeds / peak at 50,000", await PeakAsync(500_000) / small, 1.25);
        }
        finally
        {
            File.Delete(model);
        }
    }
}
