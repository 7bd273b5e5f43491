using Ddram.Models;
using Ddram.Models.Devices;
using Ddram.Models.Onnx;
using Ddram.Tests.Models;
using Microsoft.ML.OnnxRuntime;

namespace Ddram.Tests.Devices;

/// <summary>One core of the CPU under another name, which can be made to wait, to fail or to compute wrongly.</summary>
internal sealed class TestDevice(string name) : Device(name, streams: 1)
{
    private readonly Device _cpu = Cpu(1);

    /// <summary>Runs before each piece of its work.</summary>
    public Action BeforeWork { get; init; } = () => { };

    /// <summary>Is added to every value that is copied to or from it.</summary>
    public float Bias { get; init; }

    internal override int DefaultBatchValues => _cpu.DefaultBatchValues;

    internal override bool HasOwnMemory => false;

    /// <summary>
    /// Throws an exception of ONNX Runtime's own, which quotes the name of an output that it does not know.
    /// </summary>
    public static void Fail(string message)
    {
        using var session = Cpu(1).Open(TestModels.Identity(1).AsDenoiser().Model);
        using var options = new RunOptions();
        session.Run(options, [], Array.Empty<OrtValue>(), [message]);
    }

    internal override void Drive(Action work)
    {
        BeforeWork();
        work();
    }

    internal override void Copy(OrtValue from, OrtValue to)
    {
        _cpu.Copy(from, to);
        foreach (ref var value in to.GetTensorMutableDataAsSpan<float>())
        {
            value += Bias;
        }
    }

    internal override OrtMemoryInfo CreateMemoryInfo() => _cpu.CreateMemoryInfo();

    private protected override void AddProvider(SessionOptions options, ModelProto model, GraphSettings settings)
    {
        // The CPU's provider is always there.
    }
}
