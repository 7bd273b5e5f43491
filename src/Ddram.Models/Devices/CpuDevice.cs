using System.Numerics;
using System.Runtime.InteropServices;
using Ddram.Models.CpuKernels;
using Ddram.Models.Onnx;
using Ddram.Models.Tuning;
using Microsoft.ML.OnnxRuntime;

namespace Ddram.Models.Devices;

/// <summary>The CPU. Each core runs a batch of its own, which is faster than all cores on one batch.</summary>
internal sealed class CpuDevice : HostDevice
{
    public CpuDevice(int cores)
        : base(Describe(cores), streams: cores)
    {
        Tuner.Forms = [Tuned];

        // On a smaller network the two forms are close, and chance would decide which one's rounding a job gets.
        Tuner.LeastFlop = 1e9;
    }

    public static GraphForm Tuned { get; } =
        new("Winograd convolutions and fused group norms", GroupNormFusion.Cpu.Rewrite, CpuConvolutions.Rewrite);

    // With no vector instructions, our kernels are far slower than ONNX Runtime's.
    internal override GraphForm InceptionForm => Vector.IsHardwareAccelerated ? Tuned : GraphForm.Plain;

    // Small, so that no core waits long for another's last batch.
    internal override int DefaultBatchValues => 1 << 12;

    private protected override void AddProvider(SessionOptions options, ModelProto model, GraphSettings settings)
    {
        // The CPU's provider is always there. Only a tuned graph may name our own operators.
        if (settings.Form != GraphForm.Plain)
        {
            CustomOperators.AddTo(options);
        }
    }

    private static string Describe(int cores)
    {
        var count = cores == 1 ? "1 core" : $"{cores} cores";
        return $"cpu ({count}, {RuntimeInformation.ProcessArchitecture.ToString().ToLowerInvariant()})";
    }
}
