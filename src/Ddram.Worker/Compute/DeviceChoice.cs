using System.Runtime.InteropServices;
using Ddram.Models;
using Ddram.Shared;

namespace Ddram.Worker.Compute;

internal static class DeviceChoice
{
    private static readonly string[] Names = ["auto", "cpu", "cuda"];

    /// <param name="onFallback">Told why <c>auto</c> took the CPU. Only <c>auto</c> may.</param>
    public static Device Resolve(string name, Action<string> onFallback)
    {
        var choice = name.ToLowerInvariant();
        try
        {
            return choice switch
            {
                "cpu" => Device.Cpu(),
                "auto" or "cuda" => Device.Cuda(),
                _ => throw new InputException(
                    $"The device '{name}' is not known. Use one of: {string.Join(", ", Names)}."
                ),
            };
        }
        catch (TypeInitializationException error)
            when (error.GetBaseException() is DllNotFoundException or BadImageFormatException)
        {
            throw new IOException(
                $"ONNX Runtime's native library cannot be loaded on {RuntimeInformation.RuntimeIdentifier}. It exists for Linux (glibc) and Windows on x64 and Arm64, and for macOS on Arm64."
                    + " On Windows it needs the Visual C++ runtime."
            );
        }
        catch (NotSupportedException error) when (choice == "auto")
        {
            onFallback(error.Message);
            return Device.Cpu();
        }
        catch (NotSupportedException error)
        {
            throw new InputException($"CUDA cannot be used: {error.Message}");
        }
    }
}
