using System.Diagnostics;
using System.Diagnostics.Metrics;
using Ddram.Models;
using Ddram.Shared.Telemetry;
using Ddram.Worker.Lifetime;

namespace Ddram.Worker;

internal sealed class WorkerMetrics
{
    private readonly Histogram<double> _stages = Instruments.Seconds(
        "ddram.chunk.stage",
        "A chunk's time in each stage: wait, load, sample, features and upload."
    );

    public WorkerMetrics(WorkSlots slots, Device device) =>
        Instruments.Meter.CreateObservableGauge(
            "ddram.worker.chunks_held",
            () =>
                new Measurement<int>(
                    slots.Report().Chunks.Length,
                    new KeyValuePair<string, object?>("device", device.Name)
                ),
            description: "Chunks that this worker holds."
        );

    public LabelledCounter Samples { get; } = new("ddram.samples", "Samples made.");

    public LabelledCounter Calls { get; } = new("ddram.denoiser.calls", "Denoiser calls, counted for each sample.");

    public LabelledCounter Chunks { get; } =
        new("ddram.chunks.ended", "Chunks by how they ended here.", "end", "stored", "failed", "given_back", "trouble");

    /// <summary>Times and traces one stage of a chunk.</summary>
    public async Task<T> StageAsync<T>(string stage, Func<Task<T>> work)
    {
        using var span = Instruments.Step(stage);
        var start = Stopwatch.GetTimestamp();
        var result = await work();
        _stages.Record(Stopwatch.GetElapsedTime(start).TotalSeconds, new KeyValuePair<string, object?>("stage", stage));
        return result;
    }
}
