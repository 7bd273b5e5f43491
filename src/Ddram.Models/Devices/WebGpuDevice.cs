using Ddram.Models.Onnx;
using Ddram.Models.Tuning;
using Microsoft.ML.OnnxRuntime;

namespace Ddram.Models.Devices;

/// <summary>A GPU of any maker, through ONNX Runtime's WebGPU plug-in, over Vulkan, Metal or Direct3D 12.</summary>
internal sealed class WebGpuDevice : GpuDevice
{
    private const string Provider = "WebGpuExecutionProvider";

    // The plug-in moves tensors for one adapter only, so a process has one such device.
    private static readonly Lazy<WebGpuDevice> Only = new(Create);

    private readonly OrtEpDevice _adapter;

    private WebGpuDevice(OrtEpDevice adapter)
        : base(Describe(adapter.HardwareDevice))
    {
        _adapter = adapter;
        Tuner.Forms = TunedForms;
    }

    public static GraphForm Fused { get; } =
        new("fused attention and layer norms", FusedOperators.FuseAttention, FusedOperators.FuseLayerNorm);

    public static GraphForm Captured { get; } = new("captured") { Captures = true };

    // Capture is offered by itself too, since on some adapters the provider's fused attention gives wrong values.
    public static IReadOnlyList<GraphForm> TunedForms { get; } =
    [Captured, Fused, Fused with { Title = $"{Fused.Title}, captured", Captures = true }];

    /// <summary>The device, once a small graph has run on it.</summary>
    /// <exception cref="NotSupportedException">WebGPU cannot be used here. The message gives the cause.</exception>
    public static WebGpuDevice Find() => Only.Value;

    internal override OrtMemoryInfo CreateMemoryInfo() => _adapter.GetMemoryInfo(OrtDeviceMemoryType.DEFAULT);

    private protected override void AddProvider(SessionOptions options, ModelProto model, GraphSettings settings)
    {
        var choices = new Dictionary<string, string>
        {
            ["enableGraphCapture"] = settings.Form.Captures ? "1" : "0",

            // Without this, nodes on int64 tensors run on the CPU, and their neighbours' tensors cross to it.
            ["enableInt64"] = "1",
        };
        options.AppendExecutionProvider(OnnxRuntime, [_adapter], choices);
    }

    private static WebGpuDevice Create()
    {
        try
        {
            OnnxRuntime.RegisterExecutionProviderLibrary("webgpu", FindLibrary());
            var adapter = OnnxRuntime.GetEpDevices().FirstOrDefault(device => device.EpName == Provider)
                ?? throw new NotSupportedException("no GPU was found.");
            var found = new WebGpuDevice(adapter);
            Probe.Run(found);
            return found;
        }
        catch (Exception error) when (error is OnnxRuntimeException or InvalidDataException)
        {
            throw new NotSupportedException(
                "it needs a GPU's driver, and on Linux Vulkan's loader (libvulkan1). "
                    + $"ONNX Runtime says: {error.Message.ReplaceLineEndings(" ").Trim()}",
                error
            );
        }
    }

    /// <summary>The plug-in's own helper would make every user of this library install its 47 MB.</summary>
    private static string FindLibrary()
    {
        const string Stem = "onnxruntime_providers_webgpu";
        var searched = AppContext.GetData("NATIVE_DLL_SEARCH_DIRECTORIES") as string ?? "";
        var paths =
            from folder in searched
                .Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries)
                .Append(AppContext.BaseDirectory)
            from name in new[] { $"lib{Stem}.so", $"lib{Stem}.dylib", $"{Stem}.dll" }
            select Path.Combine(folder, name);
        return paths.FirstOrDefault(File.Exists)
            ?? throw new NotSupportedException("this program lacks the package Microsoft.ML.OnnxRuntime.EP.WebGpu.");
    }

    private static string Describe(OrtHardwareDevice hardware) =>
        hardware.Type == OrtHardwareDeviceType.GPU
            ? $"webgpu ({hardware.Vendor})".Replace(" ()", "")
            : "webgpu (software)";
}
