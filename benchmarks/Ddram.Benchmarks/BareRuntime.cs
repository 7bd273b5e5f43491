using System.Diagnostics;
using Ddram.Models.Runtime;
using Microsoft.ML.OnnxRuntime;

namespace Ddram.Benchmarks;

/// <summary>Calls of a denoiser alone in ONNX Runtime, with nothing of Ddram around them.</summary>
internal static class BareRuntime
{
    public static double CallsPerSecond(byte[] model, long[] sampleShape, int batch, int streams, TimeSpan duration)
    {
        UsageReporting.TurnOff();
        using var options = new SessionOptions { IntraOpNumThreads = Environment.ProcessorCount / streams };
        using var session = new InferenceSession(model, options);
        var loops = Enumerable
            .Range(0, streams)
            .Select(_ =>
                Task.Factory.StartNew(
                    () => Loop(session, [batch, .. sampleShape], duration),
                    TaskCreationOptions.LongRunning
                )
            )
            .ToArray();
        return loops.Sum(loop => loop.Result);
    }

    private static double Loop(InferenceSession session, long[] shape, TimeSpan duration)
    {
        var random = new Random(0);
        float[] values = [.. Enumerable.Range(0, (int)Formats.Strides.Count(shape)).Select(_ => random.NextSingle())];
        using var x = OrtValue.CreateTensorValueFromMemory(values, shape);
        using var sigma = OrtValue.CreateTensorValueFromMemory(
            Enumerable.Repeat(1f, (int)shape[0]).ToArray(),
            [shape[0]]
        );
        using var denoised = OrtValue.CreateTensorValueFromMemory(new float[values.Length], shape);
        using var binding = session.CreateIoBinding();
        using var run = new RunOptions();
        binding.BindInput("x", x);
        binding.BindInput("sigma", sigma);
        binding.BindOutput("denoised", denoised);

        // The first call plans memory, and the second allocates it.
        session.RunWithBinding(run, binding);
        session.RunWithBinding(run, binding);
        var clock = Stopwatch.StartNew();
        long calls = 0;
        while (clock.Elapsed < duration)
        {
            session.RunWithBinding(run, binding);
            calls += shape[0];
        }

        return calls / clock.Elapsed.TotalSeconds;
    }
}
