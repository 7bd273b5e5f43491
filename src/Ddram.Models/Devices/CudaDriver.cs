using System.Runtime.InteropServices;

namespace Ddram.Models.Devices;

/// <summary>Asks NVIDIA's driver which GPUs this process sees. It honours <c>CUDA_VISIBLE_DEVICES</c>.</summary>
internal static unsafe class CudaDriver
{
    private const int Success = 0;

    /// <summary>Each GPU's model, in CUDA's order. It is empty without a driver.</summary>
    public static List<string> ListGpus()
    {
        if (!NativeLibrary.TryLoad(OperatingSystem.IsWindows() ? "nvcuda.dll" : "libcuda.so.1", out var driver))
        {
            return [];
        }

        var start = (delegate* unmanaged<uint, int>)NativeLibrary.GetExport(driver, "cuInit");
        var getCount = (delegate* unmanaged<int*, int>)NativeLibrary.GetExport(driver, "cuDeviceGetCount");
        int count;
        if (start(0) != Success || getCount(&count) != Success)
        {
            return [];
        }

        return [.. Enumerable.Range(0, count).Select(index => ModelOf(driver, index))];
    }

    private static string ModelOf(nint driver, int index)
    {
        const int Room = 256;
        var getDevice = (delegate* unmanaged<int*, int, int>)NativeLibrary.GetExport(driver, "cuDeviceGet");
        var getName = (delegate* unmanaged<byte*, int, int, int>)NativeLibrary.GetExport(driver, "cuDeviceGetName");
        var name = stackalloc byte[Room];
        int device;
        var isNamed = getDevice(&device, index) == Success && getName(name, Room, device) == Success;
        return isNamed ? Marshal.PtrToStringUTF8((nint)name)! : "unknown";
    }
}
