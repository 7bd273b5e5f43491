using Ddram.Sampling.Noise;
using Ddram.Sampling.Steps;
using Microsoft.ML.OnnxRuntime;
using Microsoft.ML.OnnxRuntime.Tensors;

namespace Ddram.Models.Fusion;

/// <summary>
/// Runs batches of one size through the fused graph. Two sets of y and m stay on the device, and two bindings pass the state
/// back and forth between them, so a step allocates nothing. Only σ, M and z go up, and only the finished samples come down.
/// </summary>
internal sealed class StageRunner : IDisposable
{
    private readonly Stack<IDisposable> _owned = [];
    private readonly InferenceSession _session;
    private readonly RunOptions _options;
    private readonly bool _copiesInputs;
    private readonly int _size,
        _classes;
    private readonly HostTensor _sigma,
        _weights,
        _z,
        _start,
        _zeros,
        _result;
    private readonly HostTensor? _labels;
    private readonly (OrtIoBinding Binding, OrtValue Y, OrtValue M)[] _sides;
    private readonly Stage[] _stages;

    public StageRunner(InferenceSession session, Device device, Denoiser denoiser, int count)
    {
        (_session, _copiesInputs, _size, _classes, Count) = (
            session,
            device.HasOwnMemory,
            denoiser.SampleSize,
            denoiser.Classes,
            count
        );
        _stages = new Stage[count * SolverStep.MaxCalls];
        long[] shape = [count, .. denoiser.Shape];
        try
        {
            _options = Own(new RunOptions());
            (_sigma, _weights, _labels) = (
                Host([count]),
                Host(FusedGraph.WeightShape(denoiser, count)),
                _classes > 0 ? Host([count, _classes]) : null
            );
            (_z, _start, _zeros, _result) = (Host(shape), Host(shape), Host(shape), Host(shape));
            var allocator = Own(new OrtAllocator(session, Own(device.CreateMemoryInfo())));
            OrtValue OnDevice() => Own(OrtValue.CreateAllocatedTensorValue(allocator, TensorElementType.Float, shape));
            _sides =
            [
                (Own(session.CreateIoBinding()), OnDevice(), OnDevice()),
                (Own(session.CreateIoBinding()), OnDevice(), OnDevice()),
            ];
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public int Count { get; }

    /// <param name="onStage">Told the number of denoiser calls after each stage.</param>
    public void Sample(
        SamplingPlan plan,
        ReadOnlySpan<ulong> seeds,
        int? label,
        Span<float> samples,
        Action<int>? onStage,
        CancellationToken cancellation
    )
    {
        Begin(plan, seeds, label);
        var stage = 0;
        for (var index = 0; index < plan.Steps.Count; index++)
        {
            var step = plan.Steps[index];
            for (var row = 0; row < Count; row++)
            {
                step.Plan(
                    SeedNoise.Uniform(seeds[row], index, NoiseSlot.Midpoint),
                    _stages.AsSpan(row * SolverStep.MaxCalls)
                );
            }

            for (var call = 0; call < step.Calls; call++, stage++)
            {
                cancellation.ThrowIfCancellationRequested();
                Load(call, seeds);
                Run(stage, isLast: index == plan.Steps.Count - 1 && call == step.Calls - 1);
                onStage?.Invoke(Count);
            }
        }

        _result.Values.CopyTo(samples);
    }

    public void Dispose()
    {
        while (_owned.TryPop(out var resource))
        {
            resource.Dispose();
        }
    }

    private void Begin(SamplingPlan plan, ReadOnlySpan<ulong> seeds, int? label)
    {
        _labels?.Values.AsSpan().Clear();
        for (var row = 0; row < Count; row++)
        {
            plan.Start.Fill(seeds[row], _start.Values.AsSpan(row * _size, _size));
            _labels?.Values[(row * _classes) + (label ?? SeedNoise.Class(seeds[row], _classes))] = 1;
        }

        for (var side = 0; side < 2; side++)
        {
            var (binding, y, m) = _sides[side];
            BindState(binding, side == 0 ? _start.Tensor : y, side == 0 ? _zeros.Tensor : m);
            BindStage(binding);
            binding.BindOutput(FusedGraph.NextY, _sides[1 - side].Y);
            binding.BindOutput(FusedGraph.NextM, _sides[1 - side].M);
            if (_labels is not null)
            {
                binding.BindInput(FusedGraph.Labels, _labels.Tensor);
            }
        }
    }

    private void Load(int call, ReadOnlySpan<ulong> seeds)
    {
        for (var row = 0; row < Count; row++)
        {
            var (sigma, y, m, noise) = _stages[(row * SolverStep.MaxCalls) + call];
            _sigma.Values[row] = (float)sigma;
            ReadOnlySpan<double> entries = [y.Y, y.M, y.D, y.Z, m.Y, m.M, m.D, m.Z];
            for (var entry = 0; entry < FusedGraph.WeightCount; entry++)
            {
                _weights.Values[(entry * Count) + row] = (float)entries[entry];
            }

            noise.Fill(seeds[row], _z.Values.AsSpan(row * _size, _size));
        }
    }

    private void Run(int stage, bool isLast)
    {
        var (binding, y, m) = _sides[stage % 2];

        // The first stage read its state from the host. And on CUDA, if a node without a CUDA kernel reads y, binding y takes a copy of it to the host.
        if (stage == 2 || (_copiesInputs && stage > 0))
        {
            BindState(binding, y, m);
        }

        if (isLast)
        {
            binding.BindOutput(FusedGraph.NextY, _result.Tensor);
        }

        // CUDA copies a host tensor when it is bound. The CPU reads it in place.
        if (_copiesInputs)
        {
            BindStage(binding);
            binding.SynchronizeBoundInputs();
        }

        _session.RunWithBinding(_options, binding);
        if (isLast)
        {
            binding.SynchronizeBoundOutputs();
        }
    }

    private static void BindState(OrtIoBinding binding, OrtValue y, OrtValue m)
    {
        binding.BindInput(FusedGraph.Y, y);
        binding.BindInput(FusedGraph.M, m);
    }

    private void BindStage(OrtIoBinding binding)
    {
        binding.BindInput(FusedGraph.Sigma, _sigma.Tensor);
        binding.BindInput(FusedGraph.Weights, _weights.Tensor);
        binding.BindInput(FusedGraph.Z, _z.Tensor);
    }

    private HostTensor Host(long[] shape)
    {
        var values = GC.AllocateArray<float>(checked((int)Formats.Strides.Count(shape)), pinned: true);
        return new HostTensor(values, Own(OrtValue.CreateTensorValueFromMemory(values, shape)));
    }

    private T Own<T>(T resource)
        where T : IDisposable
    {
        _owned.Push(resource);
        return resource;
    }

    private sealed record HostTensor(float[] Values, OrtValue Tensor);
}
