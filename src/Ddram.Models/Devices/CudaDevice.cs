using Ddram.Models.Onnx;
using Ddram.Models.Tuning;
using Ddram.Sampling.Inputs;
using Microsoft.ML.OnnxRuntime;

namespace Ddram.Models.Devices;

/// <summary>One NVIDIA GPU, through ONNX Runtime's CUDA provider.</summary>
internal sealed class CudaDevice : GpuDevice
{
    private readonly int _index;

    private CudaDevice(int index, List<string> gpus)
        : base(gpus.ElementAtOrDefault(index) is { } model ? $"cuda:{index} ({model})" : $"cuda:{index}")
    {
        _index = index;
        Tuner.Forms = TunedForms(gpus.Count);
    }

    public static GraphForm Fused { get; } =
        new(
            "fused norms and attention",
            GroupNormFusion.Cuda.Rewrite,
            FusedOperators.FuseAttention,
            FusedOperators.FuseLayerNorm
        );

    public static IReadOnlyList<GraphForm> TunedForms(int visibleGpus)
    {
        var channelsLast = Fused with { Title = $"{Fused.Title}, channels last", IsChannelsLast = true };
        var captured = channelsLast with { Title = $"{channelsLast.Title}, captured", Captures = true };

        // While ONNX Runtime records a graph, CUDA fails the allocations of every other thread, other GPUs' among them.
        return visibleGpus == 1 ? [Fused, channelsLast, captured] : [Fused, channelsLast];
    }

    /// <summary>The GPU of this number, once a small graph has run on it.</summary>
    /// <exception cref="NotSupportedException">CUDA cannot be used here. The message gives the cause.</exception>
    public static CudaDevice Find(int index)
    {
        if (!OnnxRuntime.GetAvailableProviders().Contains("CUDAExecutionProvider"))
        {
            throw new NotSupportedException(
                "this build has the CPU package of ONNX Runtime. Build with -p:OnnxRuntime=Gpu, "
                    + "or install with pip and DDRAM_CUDA=1."
            );
        }

        var gpus = CudaDriver.ListGpus();
        if (gpus.Count > 0 && index >= gpus.Count)
        {
            throw new NotSupportedException($"there is no GPU {index}. The last that is visible is {gpus.Count - 1}.");
        }

        try
        {
            var device = new CudaDevice(index, gpus);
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

    public static Dictionary<string, string> ProviderOptions(ModelProto model, GraphSettings settings, int gpu) =>
        new()
        {
            ["device_id"] = $"{gpu}",

            // TF32 keeps 10 bits of each factor, which would make float32 mean less on a GPU than on a CPU. But 0 bars
            // every convolution from the tensor cores, even one in float16, which has only those 10 bits anyway.
            ["use_tf32"] = Flag(settings.Precision == Precision.Tf32 || ConvolvesInFloat16(model.Graph)),
            ["prefer_nhwc"] = Flag(settings.Form.IsChannelsLast),
            ["enable_cuda_graph"] = Flag(settings.Form.Captures),

            // cuDNN chooses an algorithm at each new shape, such as a chunk's last batch. This is its quickest way.
            ["cudnn_conv_algo_search"] = "HEURISTIC",
            // By default the arena doubles as it grows, which leaves no room for a decoder or an extractor beside it.
            ["arena_extend_strategy"] = "kSameAsRequested",
        };

    internal override OrtMemoryInfo CreateMemoryInfo() =>
        new(OrtMemoryInfo.allocatorCUDA, OrtAllocatorType.DeviceAllocator, _index, OrtMemType.Default);

    private protected override void AddProvider(SessionOptions options, ModelProto model, GraphSettings settings)
    {
        using var cuda = new OrtCUDAProviderOptions();
        cuda.UpdateOptions(ProviderOptions(model, settings, _index));
        options.AppendExecutionProvider_CUDA(cuda);
    }

    private static string Flag(bool isOn) => isOn ? "1" : "0";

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
