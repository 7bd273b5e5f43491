using System.Buffers;
using Ddram.Models.Onnx;
using Google.Protobuf;
using Microsoft.ML.OnnxRuntime;

namespace Ddram.Models.Runtime;

/// <summary>
/// A session that lends the model's weights to ONNX Runtime where they lie in memory. They are not copied, so they may
/// pass 2 GB, and two sessions of one model share them.
/// </summary>
internal sealed class LendingSession : InferenceSession
{
    // ONNX Runtime repacks each weight matrix for faster products, into a second copy. Past this size the memory is
    // worth more than the few percent of time that packing at each call costs.
    private const long MostRepackedBytes = 3L << 29;

    private readonly MemoryHandle[] _pins;

    private LendingSession(ModelProto graph, SessionOptions options, MemoryHandle[] pins)
        : base(graph.ToByteArray(), options) => _pins = pins;

    public static LendingSession Open(ModelProto model, SessionOptions options)
    {
        // Each weight poses as a file of its own. None is looked for on disk.
        static string NameOf(int index) => $"weight{index}";
        var detached = DetachedWeights.From(model, (index, _) => (NameOf(index), 0));
        options.AddSessionConfigEntry("session.use_external_initializer_file_buffers_directly", "1");
        if (DetachedWeights.BytesOf(model) > MostRepackedBytes)
        {
            options.AddSessionConfigEntry("session.disable_prepacking", "1");
        }

        MemoryHandle[] pins = [.. detached.Weights.Select(weight => weight.Memory.Pin())];
        try
        {
            for (var index = 0; index < pins.Length; index++)
            {
                NativeApi.AddFileInMemory(options, NameOf(index), pins[index], detached.Weights[index].Length);
            }

            return new LendingSession(detached.Model, options, pins);
        }
        catch
        {
            Release(pins);
            throw;
        }
    }

    protected override void Dispose(bool disposing)
    {
        base.Dispose(disposing);
        Release(_pins);
    }

    private static void Release(MemoryHandle[] pins)
    {
        // A handle forgets its pin when it is disposed in place, so a second disposal does nothing.
        for (var index = 0; index < pins.Length; index++)
        {
            pins[index].Dispose();
        }
    }
}
