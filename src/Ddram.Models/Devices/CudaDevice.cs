using Ddram.Models.Onnx;
using Microsoft.ML.OnnxRuntime;

namespace Ddram.Models.Devices;

/// <summary>One NVIDIA GPU, through ONNX Runtime's CUDA provider.</summary>
internal sealed class CudaDevice : Device
{
    private readonly int _index;

    private CudaDevice(int index)
        : base($"cuda:{index}", streams: 1) => _index = index;

    // 64 colour images of 64×64.
    internal override int DefaultBatchValues => 64 * 3 * 64 * 64;

    internal override bool HasOwnMemory => true;

    /// <summary>The GPU of this number, once a small graph has run on it.</summary>
    /// <exception cref="NotSupportedException">CUDA cannot be used here. The message gives the cause.</exception>
    public static CudaDevice Find(int index)
    {
        // Making the first device turns usage reporting off, so it comes before any other use of ONNX Runtime.
        var device = new CudaDevice(index);
        if (!OrtEnv.Instance().GetAvailableProviders().Contains("CUDAExecutionProvider"))
        {
            throw new NotSupportedException(
                "this build has the CPU package of ONNX Runtime. Build with -p:OnnxRuntime=Gpu."
            );
        }

        try
        {
            Probe.Run(device);
            return device;
        }
        catch (Exception error) when (error is OnnxRuntimeException or InvalidDataException)
        {
            // A missing library is named last, after several lines of ONNX Runtime's own source paths.
            var cause = error.Message.Split(" with error: ")[^1].Trim();
            throw new NotSupportedException(
                $"it needs an NVIDIA driver, CUDA 13 and cuDNN 9. ONNX Runtime says: {cause}",
                error
            );
        }
    }

    public static Dictionary<string, string> ProviderOptions(ModelProto model, int gpu) =>
        new()
        {
            ["device_id"] = $"{gpu}",

            // TF32 keeps 10 bits of each factor, which would make float32 mean less on a GPU than on a CPU. But 0 bars
            // every convolution from the tensor cores, even one in float16, which has only those 10 bits anyway.
            ["use_tf32"] = ConvolvesInFloat16(model.Graph) ? "1" : "0",

            // cuDNN chooses an algorithm at each new shape, such as a chunk's last batch. This is its quickest way.
            ["cudnn_conv_algo_search"] = "HEURISTIC",
        };

    internal override OrtMemoryInfo CreateMemoryInfo() =>
        new(OrtMemoryInfo.allocatorCUDA, OrtAllocatorType.DeviceAllocator, _index, OrtMemType.Default);

    private protected override void AddProvider(SessionOptions options, ModelProto model)
    {
        using var cuda = new OrtCUDAProviderOptions();
        cuda.UpdateOptions(ProviderOptions(model, _index));
        options.AppendExecutionProvider_CUDA(cuda);
    }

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
