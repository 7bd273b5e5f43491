using System.Collections.Concurrent;
using Ddram.Models.Onnx;
using Ddram.Sampling.Inputs;
using Microsoft.ML.OnnxRuntime;

namespace Ddram.Models.Devices;

/// <summary>
/// What every GPU shares. A kind of GPU adds only its provider, the name of its memory and its tuned forms, so all that
/// moves tensors is the same code on CUDA as on WebGPU.
/// </summary>
internal abstract class GpuDevice : Device
{
    /// <summary>64 colour images of 64×64.</summary>
    public const int BatchValues = 64 * 3 * 64 * 64;

    private readonly Lazy<InferenceSession> _copier;
    private readonly BlockingCollection<Task> _tasks = [];

    protected GpuDevice(string name)
        : base(name, streams: 1)
    {
        _copier = new Lazy<InferenceSession>(() => Open(IdentityGraph()));
        new Thread(RunTasks) { IsBackground = true, Name = name }.Start();
    }

    internal override int DefaultBatchValues => BatchValues;

    internal override bool HasOwnMemory => true;

    /// <summary>
    /// ONNX Runtime copies to a chosen place on every kind of GPU only as part of a run, so this is one.
    /// </summary>
    internal override void Copy(OrtValue from, OrtValue to)
    {
        using var options = new RunOptions();
        using var binding = _copier.Value.CreateIoBinding();
        binding.BindInput("from", from);
        binding.BindOutput("to", to);
        binding.SynchronizeBoundInputs();
        _copier.Value.RunWithBinding(options, binding);
        binding.SynchronizeBoundOutputs();
    }

    /// <summary>
    /// CUDA keeps its handles and captured graphs for each thread, so a device's calls all come from one.
    /// </summary>
    internal override void Drive(Action work)
    {
        var task = new Task(work);
        _tasks.Add(task);
        task.GetAwaiter().GetResult();
    }

    private static ModelProto IdentityGraph()
    {
        var graph = GraphBuilder.Create("copy");
        graph.Output("to", graph.Input("from", ElementType.Float32));

        // With no shape at all, it takes a tensor of any rank.
        foreach (var value in graph.Model.Graph.Input.Concat(graph.Model.Graph.Output))
        {
            value.Type.TensorType.Shape = null;
        }

        return graph.Model;
    }

    private void RunTasks()
    {
        foreach (var task in _tasks.GetConsumingEnumerable())
        {
            task.RunSynchronously();
        }
    }
}
