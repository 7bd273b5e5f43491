using System.Diagnostics;
using System.Diagnostics.Metrics;
using Ddram.Shared.Messaging;
using Ddram.Shared.Telemetry;
using Ddram.Worker.Compute;
using Ddram.Worker.Lifetime;

namespace Ddram.Worker;

internal sealed class WorkerMetrics
{
    private readonly Histogram<double> _stages = Instruments.Seconds(
        "ddram.chunk.stage",
        "A chunk's time in each stage: wait, load, sample, decode, features and upload."
    );

    private readonly LabelledCounter _chunks = new(
        "ddram.chunks.ended",
        "Chunks by how they ended here.",
        "end",
        "stored",
        "failed",
        "given_back",
        "trouble"
    );

    public WorkerMetrics(WorkSlots slots, ChosenDevices devices)
    {
        var deviceLabel = new KeyValuePair<string, object?>("device", devices.Names);
        Instruments.Meter.CreateObservableGauge(
            "ddram.worker.chunks_held",
            () => new Measurement<int>(slots.Report().Held.Length, deviceLabel),
            description: "Chunks and scorings that this worker holds."
        );
        Instruments.Meter.CreateObservableGauge(
            "ddram.worker.devices",
            () => slots.DevicesInService,
            description: "Devices on which this worker computes."
        );
        Instruments.Meter.CreateObservableGauge(
            "ddram.worker.devices_dropped",
            () => devices.All.Count - slots.DevicesInService,
            description: "Devices that this worker has stopped using, since they failed."
        );
    }

    public LabelledCounter Samples { get; } = new("ddram.samples", "Samples made.");

    public LabelledCounter Calls { get; } = new("ddram.denoiser.calls", "Denoiser calls, counted for each sample.");

    public LabelledCounter Loads { get; } = new("ddram.networks.loaded", "Models and extractors loaded on the device.");

    public Histogram<double> Scoring { get; } =
        Instruments.Seconds("ddram.reduction", "The time to read and score one run.");

    /// <summary>What this process has done itself, as against what it found in the store.</summary>
    public OwnWork Own { get; } = new();

    public void Count(WorkEnded ended, bool hadError)
    {
        if (ended.Item.IsScoring || ended.End == WorkEnd.ClaimedElsewhere)
        {
            return;
        }

        var label = ended switch
        {
            { End: WorkEnd.Stored } => "stored",
            { End: WorkEnd.Failed } => "failed",
            _ when hadError => "trouble",
            _ => "given_back",
        };
        _chunks.Add(label);
    }

    /// <summary>Times and traces one stage of a chunk.</summary>
    public async Task<T> StageAsync<T>(string stage, Func<Task<T>> work)
    {
        using var span = Instruments.Step(stage);
        var start = Stopwatch.GetTimestamp();
        var result = await work();
        var seconds = Stopwatch.GetElapsedTime(start).TotalSeconds;
        _stages.Record(seconds, new KeyValuePair<string, object?>("stage", stage));
        return result;
    }
}
