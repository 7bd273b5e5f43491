using Ddram.Models.Fusion;
using Ddram.Models.Runtime;
using Ddram.Sampling;
using Microsoft.ML.OnnxRuntime;

namespace Ddram.Models;

/// <summary>A denoiser, fused with the stage update and loaded on a device. It runs any sampler, one call at a time.</summary>
public sealed class SamplingSession : IDisposable
{
    private readonly Denoiser _denoiser;
    private readonly Device _device;
    private readonly InferenceSession _session;
    private readonly Batcher _batcher;
    private readonly StageRunner?[] _runners;

    /// <param name="denoiser">The model.</param>
    /// <param name="device">Where it runs.</param>
    /// <param name="batch">The most samples in one call of the model. The default suits the device.</param>
    /// <exception cref="InvalidDataException">ONNX Runtime refuses the graph.</exception>
    public SamplingSession(Denoiser denoiser, Device device, int? batch = null)
    {
        (_denoiser, _device, _batcher, _runners) = (
            denoiser,
            device,
            new Batcher(device, batch),
            new StageRunner?[device.Streams]
        );
        _session = device.Open(FusedGraph.Build(denoiser));
    }

    /// <summary>The batch in use, which is halved whenever memory runs out.</summary>
    internal int Batch => _batcher.BatchFor(_denoiser.SampleSize);

    /// <summary>One sample for each seed, laid end to end. A sample depends on its own seed alone, up to float32 rounding.</summary>
    /// <param name="sampler">It should have been made with the denoiser's <see cref="Denoiser.NoiseRange"/>.</param>
    /// <param name="seeds">The seeds.</param>
    /// <param name="label">A conditional model's class. By default each seed draws its own.</param>
    /// <param name="onCalls">Told, from any thread, how many more denoiser calls are done.</param>
    /// <param name="cancellation">It is looked at before each denoiser call.</param>
    /// <exception cref="InvalidDataException">The model fails when it runs.</exception>
    public float[] Sample(
        Sampler sampler,
        ReadOnlyMemory<ulong> seeds,
        int? label = null,
        Action<int>? onCalls = null,
        CancellationToken cancellation = default
    )
    {
        if (label < 0 || label >= _denoiser.Classes)
        {
            throw new ArgumentOutOfRangeException(nameof(label), label, $"The model has {_denoiser.Classes} classes.");
        }

        var size = _denoiser.SampleSize;
        var samples = new float[checked(seeds.Length * size)];
        _batcher.Run(
            seeds.Length,
            size,
            (stream, first, count) =>
                Runner(stream, count)
                    .Sample(
                        sampler.Plan,
                        seeds.Span.Slice(first, count),
                        label,
                        samples.AsSpan(first * size),
                        onCalls,
                        cancellation
                    ),
            cancellation
        );
        return samples;
    }

    /// <inheritdoc/>
    public void Dispose()
    {
        Array.ForEach(_runners, runner => runner?.Dispose());
        _session.Dispose();
    }

    private StageRunner Runner(int stream, int count)
    {
        if (_runners[stream] is { } runner && runner.Count != count)
        {
            runner.Dispose();
            _runners[stream] = null;
        }

        return _runners[stream] ??= new StageRunner(_session, _device, _denoiser, count);
    }
}
