using Ddram.Sampling.Steps;
using Microsoft.ML.OnnxRuntime;

namespace Ddram.Models.Fusion;

/// <summary>A fused graph on a device, with the runner of each of the device's streams.</summary>
internal sealed class LoadedGraph : IDisposable
{
    private readonly StageRunner?[] _runners;

    /// <param name="guide">Used only if <paramref name="guides"/>. Null then means the null class.</param>
    /// <exception cref="InvalidDataException">ONNX Runtime refuses the graph.</exception>
    public LoadedGraph(Denoiser denoiser, Denoiser? guide, Device device, StageLayout layout, bool guides)
    {
        Denoiser = denoiser;
        Device = device;
        Layout = layout;
        Guides = guides;
        UsesNullClass = guide is null;
        _runners = new StageRunner?[device.Streams];

        var guidance = guides ? new GuidedGraph(denoiser, guide?.Model) : null;
        Session = device.Open(FusedGraph.Build(denoiser, layout, guidance));
    }

    public Denoiser Denoiser { get; }

    public Device Device { get; }

    public StageLayout Layout { get; }

    public bool Guides { get; }

    public bool UsesNullClass { get; }

    public InferenceSession Session { get; }

    /// <summary>The stream's runner for batches of this size. Calls for one stream must not overlap.</summary>
    public StageRunner Runner(int stream, int count)
    {
        if (_runners[stream] is { } runner && runner.Count != count)
        {
            runner.Dispose();
            _runners[stream] = null;
        }

        _runners[stream] ??= new StageRunner(this, count);
        return _runners[stream]!;
    }

    public void Dispose()
    {
        Array.ForEach(_runners, runner => runner?.Dispose());
        Session.Dispose();
    }
}
