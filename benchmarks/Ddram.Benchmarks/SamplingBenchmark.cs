using Ddram.Formats;
using Ddram.Models.Builtin;

namespace Ddram.Benchmarks;

/// <summary>
/// <c>ddram run</c> on the bundled model, against PyTorch and against bare ONNX Runtime. The three take turns, and each
/// reports its median.
/// </summary>
internal static class SamplingBenchmark
{
    // As many calls as examples/fashion.yaml makes.
    private const int Seeds = 4096;
    private const int Nfe = 32;
    private const int Rounds = 3;

    public static string Job(int seeds, int nfe) =>
        $$"""
            model: builtin:fashion
            seeds: 0-{{seeds - 1}}
            sampler: { process: ou, eta: 1, nfe: {{nfe}} }
            metrics: { extractor: 'builtin:fashion', reference: 'builtin:fashion' }
            """;

    /// <summary>Leaves out start-up, which is taken to be the time of a job with next to no sampling.</summary>
    public static async Task<double> CallsPerSecondAsync(Func<string, Task<(double Seconds, long PeakBytes)>> run)
    {
        var startUp = await run(Job(seeds: 2, nfe: 2));
        var whole = await run(Job(Seeds, Nfe));
        return Seeds * Nfe / (whole.Seconds - startUp.Seconds);
    }

    public static async Task RunAsync()
    {
        using var stream = Builtins.Open(Builtins.Fashion, "model");
        var model = stream.ReadStated(stream.Length);
        double Bare((int Batch, int Streams) setting, double seconds) =>
            BareRuntime.CallsPerSecond(
                model,
                [1, 28, 28],
                setting.Batch,
                setting.Streams,
                TimeSpan.FromSeconds(seconds)
            );
        int[] batches = [1, 2, 4, 8, 16, 32, 64];
        int[] streams = [1, Environment.ProcessorCount];
        var best = batches
            .SelectMany(batch => streams.Select(count => (Batch: batch, Streams: count)))
            .MaxBy(setting => Bare(setting, seconds: 1));

        var modelPath = Tests.Repository.File("src/Ddram.Models/Builtin/fashion/denoiser.onnx");
        List<double> ddram = [];
        List<double> bare = [];
        List<double> torch = [];
        for (var round = 0; round < Rounds; round++)
        {
            var rate = await CallsPerSecondAsync(Programs.DdramRunAsync);
            ddram.Add(rate);
            bare.Add(Bare(best, seconds: 8));
            var baseline = await Programs.BaselineAsync("torch_rmd.py", modelPath);
            torch.Add(baseline.GetProperty("callsPerSecond").GetDouble());
        }

        Report.Figure("ddram run, with features, scoring and PNG files", Report.Median(ddram), "calls/s");
        Report.Figure(
            $"bare ONNX Runtime at its best (batch {best.Batch}, streams {best.Streams})",
            Report.Median(bare),
            "calls/s"
        );
        Report.Figure("the RMD loop in PyTorch at its best batch", Report.Median(torch), "calls/s");
        Report.AtLeast("ddram run / PyTorch", Report.Median(ddram) / Report.Median(torch), 1.8);
        Report.AtLeast("ddram run / bare ONNX Runtime", Report.Median(ddram) / Report.Median(bare), 0.95);
    }
}
