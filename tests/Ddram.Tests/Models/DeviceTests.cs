using System.Runtime.InteropServices;
using Ddram.Models;
using Ddram.Models.Devices;
using Ddram.Models.Fusion;
using Ddram.Models.Runtime;
using Microsoft.ML.OnnxRuntime;

namespace Ddram.Tests.Models;

public sealed class DeviceTests
{
    [Fact]
    public void Cuda_in_a_cpu_build_fails_with_the_cause() =>
        Assert.Contains("-p:OnnxRuntime=Gpu", Assert.Throws<NotSupportedException>(() => Device.Cuda()).Message);

    [Fact]
    public void The_probe_runs_its_graph() => Assert.Equal([3f], Probe.Run(Device.Cpu()));

    [Theory]
    [InlineData(Precision.Float32, "0")]
    [InlineData(Precision.Tf32, "1")]
    [InlineData(Precision.Float16, "1")]
    public void A_checkpoint_gets_the_tensor_cores_only_in_tf32_and_float16(Precision precision, string useTf32) =>
        Assert.All(TestCheckpoints.Names, name =>
            Assert.Equal(
                useTf32,
                CudaDevice.ProviderOptions(
                    FusedGraph.Build(TestCheckpoints.Load(name, new ImportOptions(precision))),
                    GraphSettings.Plain with
                    {
                        Precision = precision,
                    },
                    gpu: 0
                )["use_tf32"]
            )
        );

    [Fact]
    public void A_graph_without_convolutions_keeps_full_float32() =>
        Assert.Equal(
            "0",
            CudaDevice.ProviderOptions(TestModels.Mixture.AsDenoiser().Model, GraphSettings.Plain, gpu: 0)["use_tf32"]
        );

    [Theory]
    [InlineData("Failed to allocate memory for requested buffer of size 4096", true, true)]
    [InlineData("CUDA failure 2: out of memory", true, true)]
    [InlineData("CUBLAS failure 3: the resource allocation failed", true, true)]
    [InlineData("CUDNN failure 4004: CUDNN_STATUS_INTERNAL_ERROR_DEVICE_ALLOCATION_FAILED", true, true)]
    [InlineData("CUDA failure 700: an illegal memory access was encountered", false, true)]
    [InlineData("CUDNN_FE failure 11: CUDNN_BACKEND_API_FAILED", false, true)]
    [InlineData("cuDNN is unavailable or disabled for CUDA Execution Provider", false, true)]
    [InlineData("The input tensor cannot be reshaped to the requested shape", false, false)]
    public void An_error_is_put_down_to_memory_the_device_or_the_graph(string text, bool isOutOfMemory, bool isOfDevice)
    {
        // Only ONNX Runtime can make its exception. It quotes the name of an output that it does not know.
        using var session = Device.Cpu().Open(TestModels.Mixture.AsDenoiser().Model);
        using var options = new RunOptions();
        var error = Assert.Throws<OnnxRuntimeException>(() =>
            session.Run(options, [], Array.Empty<OrtValue>(), [text])
        );

        Assert.Contains(text, error.Message, StringComparison.Ordinal);
        Assert.Equal(
            (isOutOfMemory, isOfDevice),
            (RuntimeErrors.IsOutOfMemory(error), RuntimeErrors.IsOfDevice(error))
        );
    }

    [Fact]
    public void Native_code_sees_that_usage_reporting_is_off()
    {
        Assert.SkipWhen(
            OperatingSystem.IsWindows(),
            "Windows has one environment for managed and native code, and no libc."
        );

        Device.Cpu();

        Assert.Equal("1", Marshal.PtrToStringUTF8(GetEnv("ORT_DISABLE_TELEMETRY\0"u8.ToArray())));
    }

    [DllImport("libc", EntryPoint = "getenv")]
    private static extern nint GetEnv(byte[] name);
}
