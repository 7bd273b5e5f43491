using Ddram.Models.Devices;
using Ddram.Models.Runtime;
using Ddram.Models.Tuning;
using Ddram.Sampling.Steps;
using Microsoft.ML.OnnxRuntime;

namespace Ddram.Models.Fusion;

/// <summary>A fused graph on a device, with the runner of each of the device's streams.</summary>
internal sealed class LoadedGraph : IDisposable
{
    private readonly StageRunner?[] _runners;
    private readonly bool _captures;

    // A recorded graph cannot be dropped, and reads this runner's memory. So it is kept when other sizes come.
    private StageRunner? _capturingRunner;

    /// <param name="guide">Used only if <paramref name="guides"/>. With null, the network is its own.</param>
    /// <exception cref="InvalidDataException">ONNX Runtime refuses the graph.</exception>
    public LoadedGraph(
        Denoiser denoiser,
        Denoiser? guide,
        Device device,
        StageLayout layout,
        bool guides,
        GraphForm form
    )
    {
        Denoiser = denoiser;
        Device = device;
        Layout = layout;
        Guides = guides;
        IsOwnGuide = guide is null;
        GuidesInOneCall = GuidedGraph.IsOneCall(denoiser, guide);
        _runners = new StageRunner?[device.Streams];

        var guidance = guides ? new GuidedGraph(denoiser, guide) : null;
        _captures = form.Captures;
        Session = device.Open(
            FusedGraph.Build(denoiser, layout, guidance),
            new GraphSettings(form, denoiser.Precision)
        );
    }

    public Denoiser Denoiser { get; }

    public Device Device { get; }

    public StageLayout Layout { get; }

    public bool Guides { get; }

    /// <summary>Whether the weak side of guidance is the network itself, with its unconditional inputs.</summary>
    public bool IsOwnGuide { get; }

    /// <inheritdoc cref="GuidedGraph.IsOneCall"/>
    public bool GuidesInOneCall { get; }

    public InferenceSession Session { get; }

    /// <summary>The stream's runner for batches of this size. Calls for one stream must not overlap.</summary>
    public StageRunner Runner(int stream, int count)
    {
        if (_captures)
        {
            _capturingRunner ??= new StageRunner(this, count, captures: true);
        }

        if (_capturingRunner?.Count == count)
        {
            return _capturingRunner;
        }

        if (_runners[stream] is { } runner && runner.Count != count)
        {
            runner.Dispose();
            _runners[stream] = null;
        }

        _runners[stream] ??= new StageRunner(this, count, captures: false);
        return _runners[stream]!;
    }

    public long? PeakBytes()
    {
        using var memory = Device.CreateMemoryInfo();
        using var allocator = new OrtAllocator(Session, memory);
        return NativeApi.PeakBytes(allocator);
    }

    public void Dispose()
    {
        Array.ForEach(_runners, runner => runner?.Dispose());
        _capturingRunner?.Dispose();
        Session.Dispose();
    }
}
