using Ddram.Sampling;
using Microsoft.ML.OnnxRuntime;
using Microsoft.ML.OnnxRuntime.Tensors;

namespace Ddram.Models.Fusion;

/// <summary>
/// Runs batches of one size through a fused graph. Two sets of the state stay on the device. Each stage reads one and
/// writes the other, so a step allocates nothing, and only the finished samples come back to the host.
/// </summary>
internal sealed class StageRunner : IDisposable
{
    // ONNX Runtime records one graph for each id, and none for this one.
    private const int NotCaptured = -1;

    private readonly NativeResources _resources = new();
    private readonly LoadedGraph _graph;
    private readonly OrtAllocator _allocator;
    private readonly StagePlanner _planner;
    private readonly GuidanceInputs? _guidance;
    private readonly ExtraTensors _extras;
    private readonly string[] _stateNames;

    // Carries the starting state up to the device, and the samples back.
    private readonly HostTensor<float> _transfer;

    // A captured graph reads the very memory that it was recorded with, so each input has a lasting copy on the device.
    private readonly Dictionary<OrtValue, OrtValue>? _deviceCopies;

    // Even stages use the first side, and odd ones the second.
    private readonly Side[] _sides;

    /// <param name="captures">At most one runner of a graph may, and only if the graph's form does.</param>
    public StageRunner(LoadedGraph graph, int count, bool captures)
    {
        _graph = graph;
        Count = count;
        var denoiser = graph.Denoiser;
        _stateNames = [.. graph.Layout.States.Select(FusedGraph.InputOf)];
        _deviceCopies = captures ? [] : null;
        _planner = new StagePlanner(count);
        try
        {
            _guidance = graph.Guides ? new GuidanceInputs(_resources, denoiser, graph.GuidesInOneCall, count) : null;
            _extras = _resources.Own(new ExtraTensors(withUnconditional: graph.Guides && graph.IsOwnGuide));
            _transfer = _resources.OnHost<float>([count, .. denoiser.Shape]);

            var memory = _resources.Own(graph.Device.CreateMemoryInfo());
            _allocator = _resources.Own(new OrtAllocator(graph.Session, memory));
            _sides = [NewSide(captures ? 1 : NotCaptured), NewSide(captures ? 2 : NotCaptured)];
            BindOutputs(_sides[0].Binding, _sides[1].State);
            BindOutputs(_sides[1].Binding, _sides[0].State);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public int Count { get; }

    /// <summary>Both sets of y and the remembered tensors.</summary>
    public IEnumerable<OrtValue> States => _sides.SelectMany(side => side.State);

    /// <param name="onStage">Told the number of denoiser calls after each stage.</param>
    public void Sample(
        SamplingTask task,
        ReadOnlyMemory<ulong> seeds,
        Span<float> samples,
        Action<int>? onStage,
        CancellationToken cancellation
    )
    {
        Begin(task, seeds.Span);
        using var stages = _planner.Plan(task.Plan, seeds).GetEnumerator();
        bool LoadNext(Side side)
        {
            var hasNext = stages.MoveNext();
            if (hasNext)
            {
                side.Inputs.Load(stages.Current, seeds.Span);
            }

            return hasNext;
        }

        var (current, next) = (_sides[0], _sides[1]);
        var hasStage = LoadNext(current);
        while (hasStage)
        {
            cancellation.ThrowIfCancellationRequested();
            if (_graph.Device.HasOwnMemory)
            {
                hasStage = RunWhile(current, task.Guidance, () => LoadNext(next));
            }
            else
            {
                // Every core has a batch of its own, so none is free to prepare the next stage.
                Run(current, task.Guidance);
                hasStage = LoadNext(next);
            }

            onStage?.Invoke(Count);
            (current, next) = (next, current);
        }

        _graph.Device.Copy(current.State[0], _transfer.Tensor);
        _transfer.Values.CopyTo(samples);
    }

    public void Dispose() => _resources.Dispose();

    private Side NewSide(int graphId)
    {
        var options = _resources.Own(new RunOptions());
        options.AddRunConfigEntry("gpu_graph_id", $"{graphId}");
        OrtValue[] state = [.. _stateNames.Select(_ => OnDeviceLike(_transfer.Tensor))];
        var inputs = new StageInputs(_resources, _graph.Denoiser, _graph.Layout, Count);
        return new Side(_resources.Own(_graph.Session.CreateIoBinding()), options, state, inputs);
    }

    private OrtValue OnDeviceLike(OrtValue tensor)
    {
        var shape = tensor.GetTensorTypeAndShape().Shape;
        return _resources.Own(OrtValue.CreateAllocatedTensorValue(_allocator, TensorElementType.Float, shape));
    }

    private void BindOutputs(OrtIoBinding binding, OrtValue[] state)
    {
        foreach (var (index, term) in _graph.Layout.States.Index())
        {
            binding.BindOutput(FusedGraph.OutputOf(term), state[index]);
        }
    }

    /// <summary>Sets the first side's state to the starting noise, with 0 for every remembered tensor.</summary>
    private void Begin(SamplingTask task, ReadOnlySpan<ulong> seeds)
    {
        var state = _sides[0].State;
        Array.Clear(_transfer.Values);
        foreach (var remembered in state.AsSpan(1))
        {
            _graph.Device.Copy(_transfer.Tensor, remembered);
        }

        var size = _graph.Denoiser.SampleSize;
        for (var row = 0; row < Count; row++)
        {
            task.Plan.Start.Fill(seeds[row], _transfer.Values.AsSpan(row * size, size));
        }

        _graph.Device.Copy(_transfer.Tensor, state[0]);
        _extras.Load(task.Inputs, seeds);
        Array.ForEach(_sides, side => side.IsBound = false);
    }

    /// <summary>Runs a stage, while another thread prepares the next.</summary>
    private bool RunWhile(Side side, Guidance? guidance, Func<bool> prepare)
    {
        var preparing = Task.Run(prepare);
        try
        {
            Run(side, guidance);
        }
        finally
        {
            preparing.GetAwaiter().GetResult();
        }

        return preparing.Result;
    }

    private void Run(Side side, Guidance? guidance)
    {
        _guidance?.Bind(side.Binding, guidance, side.Inputs.Sigmas);

        // The CPU reads a bound tensor in place. A GPU copies it at the moment when it is bound, so it binds again at
        // each stage. That goes for the state too: if a node on the host reads y, binding y is what copies it there.
        if (!side.IsBound || _graph.Device.HasOwnMemory)
        {
            BindInputs(side);
        }

        _graph.Session.RunWithBinding(side.Options, side.Binding);
    }

    private void BindInputs(Side side)
    {
        foreach (var (name, tensor) in _stateNames.Zip(side.State))
        {
            side.Binding.BindInput(name, tensor);
        }

        foreach (var (name, tensor) in side.Inputs.Tensors)
        {
            BindHostInput(side.Binding, name, tensor);
        }

        // The extra inputs stay the same through a batch.
        if (!side.IsBound)
        {
            foreach (var (name, tensor) in _extras.Tensors)
            {
                BindHostInput(side.Binding, name, tensor);
            }
        }

        side.Binding.SynchronizeBoundInputs();
        side.IsBound = true;
    }

    private void BindHostInput(OrtIoBinding binding, string name, OrtValue onHost)
    {
        if (_deviceCopies is null)
        {
            binding.BindInput(name, onHost);
            return;
        }

        if (!_deviceCopies.TryGetValue(onHost, out var onDevice))
        {
            onDevice = OnDeviceLike(onHost);
            _deviceCopies[onHost] = onDevice;
        }

        _graph.Device.Copy(onHost, onDevice);
        binding.BindInput(name, onDevice);
    }

    /// <summary>One set of y and the remembered tensors, with all that a stage needs to read it.</summary>
    private sealed record Side(OrtIoBinding Binding, RunOptions Options, OrtValue[] State, StageInputs Inputs)
    {
        /// <summary>Whether its inputs have been bound during this batch.</summary>
        public bool IsBound { get; set; }
    }
}
