using Ddram.Sampling;
using Ddram.Sampling.Steps;
using Microsoft.ML.OnnxRuntime;
using Microsoft.ML.OnnxRuntime.Tensors;

namespace Ddram.Models.Fusion;

/// <summary>All that decides a batch's samples but their seeds.</summary>
/// <param name="ClassOf">Gives a seed's class. It is not called for a model without classes.</param>
internal sealed record SamplingTask(SamplingPlan Plan, Guidance? Guidance, Func<ulong, int> ClassOf);

/// <summary>
/// Runs batches of one size through a fused graph. Two sets of the state stay on the device. Each stage reads one and
/// writes the other, so a step allocates nothing, and only the finished samples come back to the host.
/// </summary>
internal sealed class StageRunner : IDisposable
{
    private readonly NativeResources _resources = new();
    private readonly LoadedGraph _graph;
    private readonly RunOptions _options;
    private readonly StageInputs _inputs;
    private readonly GuidanceInputs? _guidance;
    private readonly HostTensor<float>? _labels;
    private readonly HostTensor<float> _start;
    private readonly HostTensor<float> _result;
    private readonly string[] _stateNames;

    // The state that the first stage reads: the starting noise, and 0 for every remembered tensor.
    private readonly OrtValue[] _firstState;

    // Even stages use the first side, and odd ones the second.
    private readonly Side[] _sides;

    public StageRunner(LoadedGraph graph, int count)
    {
        _graph = graph;
        Count = count;
        var denoiser = graph.Denoiser;
        var states = graph.Layout.States;
        _stateNames = [.. states.Select(FusedGraph.InputOf)];
        long[] shape = [count, .. denoiser.Shape];
        try
        {
            _options = _resources.Own(new RunOptions());
            _inputs = new StageInputs(_resources, denoiser, graph.Layout, count);
            _guidance = graph.Guides ? new GuidanceInputs(_resources, denoiser, graph.UsesNullClass, count) : null;
            _labels = denoiser.Classes > 0 ? _resources.OnHost<float>(count, denoiser.Classes) : null;
            _start = _resources.OnHost<float>(shape);
            _result = _resources.OnHost<float>(shape);
            var zeros = _resources.OnHost<float>(shape);
            _firstState = [_start.Tensor, .. Enumerable.Repeat(zeros.Tensor, states.Count - 1)];

            var memory = _resources.Own(graph.Device.CreateMemoryInfo());
            var allocator = _resources.Own(new OrtAllocator(graph.Session, memory));
            _sides = [NewSide(allocator, shape), NewSide(allocator, shape)];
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
        SamplingTask task,
        ReadOnlySpan<ulong> seeds,
        Span<float> samples,
        Action<int>? onStage,
        CancellationToken cancellation
    )
    {
        Begin(task, seeds);
        var steps = task.Plan.Steps;
        var stage = 0;
        for (var index = 0; index < steps.Count; index++)
        {
            var step = steps[index];
            _inputs.Plan(step, seeds);
            for (var call = 0; call < step.Calls; call++)
            {
                cancellation.ThrowIfCancellationRequested();
                _inputs.Load(call, seeds);
                Run(stage, task.Guidance, isLast: index == steps.Count - 1 && call == step.Calls - 1);
                onStage?.Invoke(Count);
                stage++;
            }
        }

        _result.Values.CopyTo(samples);
    }

    public void Dispose() => _resources.Dispose();

    private Side NewSide(OrtAllocator allocator, long[] shape)
    {
        var state = new OrtValue[_stateNames.Length];
        for (var i = 0; i < state.Length; i++)
        {
            state[i] = _resources.Own(OrtValue.CreateAllocatedTensorValue(allocator, TensorElementType.Float, shape));
        }

        return new Side(_resources.Own(_graph.Session.CreateIoBinding()), state);
    }

    private void Begin(SamplingTask task, ReadOnlySpan<ulong> seeds)
    {
        var size = _graph.Denoiser.SampleSize;
        _labels?.Values.AsSpan().Clear();
        for (var row = 0; row < Count; row++)
        {
            task.Plan.Start.Fill(seeds[row], _start.Values.AsSpan(row * size, size));
            if (_labels is not null)
            {
                _labels.Values[(row * _graph.Denoiser.Classes) + task.ClassOf(seeds[row])] = 1;
            }
        }

        BindSide(_sides[0].Binding, from: _firstState, to: _sides[1].State);
        BindSide(_sides[1].Binding, from: _sides[1].State, to: _sides[0].State);
    }

    private void Run(int stage, Guidance? guidance, bool isLast)
    {
        var (binding, state) = _sides[stage % 2];
        var copiesInputs = _graph.Device.HasOwnMemory;

        // The first side is still bound to the first state when its turn comes again. A device with its own memory must
        // bind at every stage: if a node that runs on the host reads y, then binding y is what copies it there.
        if (stage == 2 || (copiesInputs && stage > 0))
        {
            BindState(binding, state);
        }

        if (isLast)
        {
            binding.BindOutput(FusedGraph.OutputOf(Term.Y), _result.Tensor);
        }

        _guidance?.Bind(binding, guidance, _inputs.Sigmas);

        // Such a device copies a host tensor at the moment when it is bound. The CPU reads it in place.
        if (copiesInputs)
        {
            _inputs.Bind(binding);
            binding.SynchronizeBoundInputs();
        }

        _graph.Session.RunWithBinding(_options, binding);
        if (isLast)
        {
            binding.SynchronizeBoundOutputs();
        }
    }

    private void BindSide(OrtIoBinding binding, OrtValue[] from, OrtValue[] to)
    {
        BindState(binding, from);
        _inputs.Bind(binding);
        if (_labels is not null)
        {
            binding.BindInput(FusedGraph.Labels, _labels.Tensor);
        }

        foreach (var (i, state) in _graph.Layout.States.Index())
        {
            binding.BindOutput(FusedGraph.OutputOf(state), to[i]);
        }
    }

    private void BindState(OrtIoBinding binding, OrtValue[] state)
    {
        for (var i = 0; i < state.Length; i++)
        {
            binding.BindInput(_stateNames[i], state[i]);
        }
    }

    /// <summary>One set of y and the remembered tensors, and the binding that reads it.</summary>
    private sealed record Side(OrtIoBinding Binding, OrtValue[] State);
}
