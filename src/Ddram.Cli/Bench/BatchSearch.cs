using System.Diagnostics;
using Ddram.Models;
using Ddram.Models.Runtime;
using Microsoft.ML.OnnxRuntime;

namespace Ddram.Cli.Bench;

/// <summary>What a device does at one batch size.</summary>
/// <param name="Rate">Denoiser calls a second, counted for each sample.</param>
/// <param name="Bytes">Null where the device does not count its memory.</param>
/// <param name="Error">Relative to the CPU in float32.</param>
internal sealed record BenchResult(int Batch, double Rate, long? Bytes, double Error);

/// <summary>Finds the batch size at which a model runs fastest on a device.</summary>
internal sealed class BatchSearch(Denoiser denoiser, Device device, CpuAnswer answer, CancellationToken cancellation)
{
    private const int LargestBatch = 4096;

    // A larger batch takes more memory, and must earn it.
    private const double LeastGain = 1.03;
    private const int TriesWithoutGain = 2;

    private static readonly TimeSpan LeastTiming = TimeSpan.FromSeconds(0.5);

    // Past this a batch keeps any device busy, and a larger one would only make the user wait.
    private static readonly TimeSpan LongBatch = TimeSpan.FromSeconds(3);

    /// <summary>Doubles the batch for as long as that pays and fits in memory.</summary>
    public BenchResult Best()
    {
        var best = Measure(batch: 1);
        var last = best;
        while (last.Batch < Math.Min(LargestBatch, best.Batch << TriesWithoutGain) && !IsLong(last))
        {
            if (TryMeasure(2 * last.Batch) is not { } next)
            {
                break;
            }

            last = next;
            best = next.Rate > LeastGain * best.Rate ? next : best;
        }

        return best;
    }

    public BenchResult Measure(int batch)
    {
        using var session = new SamplingSession(denoiser, device, batch);
        var seeds = Enumerable.Range(0, batch * device.Streams).Select(seed => (ulong)seed).ToArray();

        // The first run plans memory and, on a GPU, compiles kernels.
        answer.Sample(session, seeds, cancellation);
        var clock = Stopwatch.StartNew();
        long calls = 0;
        while (clock.Elapsed < LeastTiming)
        {
            answer.Sample(session, seeds, cancellation);
            calls += seeds.Length * answer.Sampler.Nfe;
        }

        var rate = calls / clock.Elapsed.TotalSeconds;
        return new BenchResult(session.Batch, rate, session.PeakBytes, answer.ErrorOf(session));
    }

    private bool IsLong(BenchResult result) =>
        result.Batch * device.Streams * answer.Sampler.Nfe / result.Rate > LongBatch.TotalSeconds;

    /// <summary>Null if the batch does not fit, or the model does not take it.</summary>
    private BenchResult? TryMeasure(int batch)
    {
        try
        {
            var result = Measure(batch);
            return result.Batch == batch ? result : null;
        }
        catch (OnnxRuntimeException error) when (RuntimeErrors.IsOutOfMemory(error))
        {
            return null;
        }
    }
}
