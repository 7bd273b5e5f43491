using System.Runtime.InteropServices;
using Ddram.Models;
using Ddram.Models.Devices;
using Ddram.Shared;

namespace Ddram.Worker.Compute;

/// <summary>Turns the name in <c>--device</c> into a device.</summary>
internal static class DeviceChoice
{
    /// <param name="onFallback">Told why <c>auto</c> passed over a kind of device. No other choice may.</param>
    public static Device Resolve(string name, Action<string> onFallback)
    {
        try
        {
            return name.Equals("auto", StringComparison.OrdinalIgnoreCase) ? FirstUsable(onFallback) : Named(name);
        }
        catch (TypeInitializationException error)
            when (error.GetBaseException() is DllNotFoundException or BadImageFormatException)
        {
            throw new IOException(
                $"ONNX Runtime's native library cannot be loaded on {RuntimeInformation.RuntimeIdentifier}. "
                    + "It exists for Linux (glibc) and Windows on x64 and Arm64, and for macOS on Arm64. "
                    + "On Windows it needs the Visual C++ runtime."
            );
        }
    }

    private static Device FirstUsable(Action<string> onFallback)
    {
        foreach (var kind in DeviceKind.All.SkipLast(1))
        {
            try
            {
                return kind.Find();
            }
            catch (NotSupportedException error)
            {
                onFallback(error.Message);
            }
        }

        return DeviceKind.All[^1].Find();
    }

    private static Device Named(string name)
    {
        var kind = DeviceKind.All.FirstOrDefault(kind => kind.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
        if (kind is null)
        {
            throw new InputException(
                $"The device '{name}' is not known. Use one of: {string.Join(", ", DeviceKind.Choices)}."
            );
        }

        try
        {
            return kind.Find();
        }
        catch (NotSupportedException error)
        {
            throw new InputException($"{kind.Title} cannot be used: {error.Message}");
        }
    }
}
