using Ddram.Models.Onnx;

namespace Ddram.Models.Runtime;

/// <summary>The options of ONNX Runtime's CUDA provider.</summary>
internal static class CudaSettings
{
    public static Dictionary<string, string> For(ModelProto model, int gpu) =>
        new()
        {
            ["device_id"] = $"{gpu}",

            // TF32 keeps 10 bits of each factor, which would move scores and make float32 mean less on a GPU than on a CPU.
            // But 0 bars every convolution from the tensor cores, even one in float16, which has those 10 bits anyway.
            ["use_tf32"] = ConvolvesInFloat16(model.Graph) ? "1" : "0",

            // cuDNN's quickest way to choose an algorithm, which it does at each new shape, such as a chunk's last batch.
            ["cudnn_conv_algo_search"] = "HEURISTIC",
        };

    private static bool ConvolvesInFloat16(GraphProto graph)
    {
        var halves = graph
            .Initializer.Where(weight => weight.DataType == (int)ElementType.Float16)
            .Select(weight => weight.Name)
            .ToHashSet();
        var convolutions = graph.Node.Where(node => node.OpType is "Conv" or "ConvTranspose").ToList();
        return convolutions.Count > 0 && convolutions.All(node => node.Input.Any(halves.Contains));
    }
}
