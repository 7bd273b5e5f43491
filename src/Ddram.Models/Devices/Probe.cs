using Ddram.Models.Onnx;
using Ddram.Sampling.Inputs;
using Microsoft.ML.OnnxRuntime;

namespace Ddram.Models.Devices;

/// <summary>
/// A tiny graph that needs cuDNN, cuBLAS and a kernel of ONNX Runtime's own. A session opens without cuDNN,
/// and on a GPU for which no kernels were compiled, so only a run shows that a GPU works.
/// </summary>
internal static class Probe
{
    /// <summary>Computes (2·x)·x + x at x = 1.</summary>
    public static float[] Run(Device device)
    {
        long[] shape = [1, 1, 1, 1];
        var graph = GraphBuilder.Create("probe");
        var x = graph.Input("x", ElementType.Float32, shape);
        var doubled = graph.Node("Conv", [x, graph.Constant([2], shape)]);
        graph.Output("y", doubled.MatMul(x) + x, shape);

        using var session = device.Open(graph.Model);
        using var options = new RunOptions();
        using var input = OrtValue.CreateTensorValueFromMemory([1f], shape);
        using var outputs = session.Run(options, ["x"], [input], ["y"]);
        return outputs[0].GetTensorDataAsSpan<float>().ToArray();
    }
}
