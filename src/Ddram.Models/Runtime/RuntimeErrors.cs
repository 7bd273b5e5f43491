using Microsoft.ML.OnnxRuntime;

namespace Ddram.Models.Runtime;

/// <summary>ONNX Runtime says what kind of error it met only in the text.</summary>
internal static class RuntimeErrors
{
    private static readonly string[] OutOfMemory =
    [
        // ONNX Runtime's arena, C++ on Linux and on Windows, CUDA, cuBLAS, cuDNN and cuFFT.
        "Failed to allocate memory",
        "is smaller than requested bytes",
        "bad_alloc",
        "bad allocation",
        "out of memory",
        "resource allocation failed",
        "ALLOCATION_FAILED",
        "ALLOC_FAILED",
    ];

    private static readonly string[] DeviceFaults =
    [
        "CUDA failure",
        "CUDA error",
        "CUBLAS failure",
        "CUDNN failure",
        "CUDNN_FE failure",
        "cuDNN is unavailable",
        "WebGPU device lost",
        "Device lost",
    ];

    public static bool IsOutOfMemory(Exception error) => Mentions(error, OutOfMemory);

    /// <summary>Whether the machine is at fault, so that the same graph may run well on another.</summary>
    public static bool IsOfDevice(Exception error) => IsOutOfMemory(error) || Mentions(error, DeviceFaults);

    public static bool IsCallerGone(Exception error) => Mentions(error, [Live.Caller.IsGone]);

    private static bool Mentions(Exception error, string[] phrases) =>
        error is OnnxRuntimeException
        && phrases.Any(phrase => error.Message.Contains(phrase, StringComparison.OrdinalIgnoreCase));
}
