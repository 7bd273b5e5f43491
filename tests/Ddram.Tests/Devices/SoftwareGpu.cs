using System.Runtime.InteropServices;
using System.Text;
using Ddram.Models;

namespace Ddram.Tests.Devices;

/// <summary>
/// WebGPU on SwiftShader, the software adapter that comes with Chromium. Its tests share one device, in turn.
/// </summary>
[CollectionDefinition]
public sealed class SoftwareGpu
{
    private const string Driver = "/usr/lib/chromium/vk_swiftshader_icd.json";

    /// <summary>What a process needs in order to use it.</summary>
    public static Dictionary<string, string> Variables()
    {
        Assert.SkipUnless(File.Exists(Driver), "Chromium's SwiftShader is not installed.");
        return new() { ["VK_ICD_FILENAMES"] = Driver, ["ORT_WEBGPU_EP_ALLOW_SOFTWARE_ADAPTER"] = "1" };
    }

    public static Device Open()
    {
        // Native code does not see what .NET sets.
        foreach (var (name, value) in Variables())
        {
            Assert.Equal(
                0,
                SetEnv(Encoding.UTF8.GetBytes($"{name}\0"), Encoding.UTF8.GetBytes($"{value}\0"), overwrite: 0)
            );
        }

        var device = Device.WebGpu();

        // A test that wants tuned graphs says which.
        device.Tuner.Forms = [];
        device.ProfilePrefix = null;
        return device;
    }

    [DllImport("libc", EntryPoint = "setenv")]
    private static extern int SetEnv(byte[] name, byte[] value, int overwrite);
}
