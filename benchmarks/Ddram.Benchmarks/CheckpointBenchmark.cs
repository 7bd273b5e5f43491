using System.Diagnostics;
using Ddram.Models;
using Ddram.Sampling;

namespace Ddram.Benchmarks;

/// <summary>
/// Sampling the paper's network through the fused graph, beside the machine's peak and the same graph without its
/// rewrites; and importing it.
/// </summary>
internal static class CheckpointBenchmark
{
    /// <summary>In the direct convolutions of one call of EDM's 64×64 DDPM++ network, as of AFHQv2 and FFHQ.</summary>
    private const double GflopPerCall = 83.4;

    private const int Rounds = 3;

    public static async Task RunAsync()
    {
        if (Environment.GetEnvironmentVariable("CHECKPOINT") is not { } path)
        {
            Console.WriteLine(
                "Skipped: set CHECKPOINT to the path of edm-afhqv2-64x64-uncond-vp.pkl, "
                    + "or of another checkpoint of that network."
            );
            return;
        }

        var output = Path.GetTempFileName();
        var (seconds, peakBytes) = await Programs.DdramAsync("import", path, "--out", output);
        File.Delete(output);
        Report.AtMost(
            $"ddram import in {seconds:0.0} s: peak memory / the file's {new FileInfo(path).Length / 1e6:0} MB",
            (double)peakBytes / new FileInfo(path).Length,
            4
        );

        using var ours = Open(path, rewrites: true);
        using var plain = Open(path, rewrites: false);
        List<double> peaks = [];
        List<double> rates = [];
        List<double> plainRates = [];
        for (var round = 0; round < Rounds; round++)
        {
            peaks.Add(MachinePeak.Gflops());
            rates.Add(CallsPerSecond(ours, nfe: 8));
            plainRates.Add(CallsPerSecond(plain, nfe: 4));
        }

        var peak = peaks.Max();
        var rate = Report.Median(rates);
        var plainRate = Report.Median(plainRates);
        Report.Figure("the machine's peak", peak, "GFLOPS");
        Report.Figure($"Ddram, which is {rate * GflopPerCall:0} GFLOPS of direct convolution", rate, "calls/s");
        Report.Figure(
            $"with its rewrites off, which is {plainRate * GflopPerCall / peak:0%} of the peak",
            plainRate,
            "calls/s"
        );
        Report.AtLeast("Ddram / the peak", rate * GflopPerCall / peak, 0.9);
    }

    private static SamplingSession Open(string path, bool rewrites)
    {
        using var file = File.OpenRead(path);
        var clock = Stopwatch.StartNew();
        var session = new SamplingSession(Denoiser.Load(file, new ImportOptions(Rewrites: rewrites)), Device.Cpu());
        Report.Figure(
            $"converting and loading it, rewrites {(rewrites ? "on" : "off")}",
            clock.Elapsed.TotalSeconds,
            "s"
        );

        // The first calls plan and allocate memory.
        CallsPerSecond(session, nfe: 2);
        return session;
    }

    private static double CallsPerSecond(SamplingSession session, int nfe)
    {
        ulong[] seeds = [.. Enumerable.Range(0, 2 * Environment.ProcessorCount).Select(seed => (ulong)seed)];
        var options = new SamplerOptions
        {
            Process = "ou",
            Eta = 1,
            Nfe = nfe,
        };
        var clock = Stopwatch.StartNew();
        session.Sample(new Sampler(options), seeds);
        return seeds.Length * nfe / clock.Elapsed.TotalSeconds;
    }
}
