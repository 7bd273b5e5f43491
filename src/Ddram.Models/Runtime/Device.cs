using System.Runtime.InteropServices;
using Ddram.Models.Onnx;
using Ddram.Models.Runtime;
using Google.Protobuf;
using Microsoft.ML.OnnxRuntime;

namespace Ddram.Models;

/// <summary>Where graphs run: the CPU's cores, or one CUDA GPU.</summary>
public sealed class Device
{
    private readonly int? _gpu;

    static Device() => UsageReporting.TurnOff();

    private Device(int? gpu, int streams) => (_gpu, Streams) = (gpu, streams);

    /// <summary>A description for results and logs.</summary>
    public string Name =>
        _gpu is { } index
            ? $"cuda:{index}"
            : $"cpu ({Streams} {(Streams == 1 ? "core" : "cores")}, {RuntimeInformation.ProcessArchitecture.ToString().ToLowerInvariant()})";

    internal static string RuntimeVersion => OrtEnv.Instance().GetVersionString();

    /// <summary>How many batches run at once. On a CPU, a batch for each core is faster than all cores on one batch.</summary>
    internal int Streams { get; }

    internal bool IsCuda => _gpu is not null;

    /// <summary>The CPU, with this many of its cores, or all of them.</summary>
    public static Device Cpu(int? cores = null)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(cores ?? 1, nameof(cores));
        return new Device(null, cores ?? Environment.ProcessorCount);
    }

    /// <summary>A CUDA GPU. The program must reference the package Microsoft.ML.OnnxRuntime.Gpu.</summary>
    /// <exception cref="NotSupportedException">CUDA cannot be used here. The message gives the cause.</exception>
    public static Device Cuda(int index = 0)
    {
        var device = new Device(index, 1);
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
            throw new NotSupportedException(
                $"it needs an NVIDIA driver, CUDA 13 and cuDNN 9. ONNX Runtime says: {error.Message.Split(" with error: ")[^1].Trim()}",
                error
            );
        }
    }

    internal OrtMemoryInfo CreateMemoryInfo() =>
        new(
            _gpu is null ? OrtMemoryInfo.allocatorCPU : OrtMemoryInfo.allocatorCUDA,
            OrtAllocatorType.DeviceAllocator,
            _gpu ?? 0,
            OrtMemType.Default
        );

    internal InferenceSession Open(ModelProto model)
    {
        using var options = new SessionOptions
        {
            IntraOpNumThreads = 1,
            LogSeverityLevel = OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL,
        };
        options.AddSessionConfigEntry("session.load_model_format", "ONNX");
        if (_gpu is { } index)
        {
            using var cuda = new OrtCUDAProviderOptions();
            cuda.UpdateOptions(CudaSettings.For(model, index));
            options.AppendExecutionProvider_CUDA(cuda);
        }

        try
        {
            return new InferenceSession((IsCuda ? model : Winograd.Rewrite(model)).ToByteArray(), options);
        }
        catch (OnnxRuntimeException error) when (!RuntimeErrors.IsOfDevice(error))
        {
            throw new InvalidDataException($"ONNX Runtime cannot load it: {error.Message.Trim()}", error);
        }
    }
}
