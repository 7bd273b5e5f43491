using System.Buffers;
using System.Runtime.InteropServices;
using Ddram.Models.Onnx;
using Google.Protobuf;
using Microsoft.ML.OnnxRuntime;

namespace Ddram.Models.Runtime;

/// <summary>
/// A session that lends the model's weights to ONNX Runtime where they lie in memory. They are not copied, so they may
/// pass 2 GB, and two sessions of one model share them.
/// </summary>
internal sealed partial class LendingSession : InferenceSession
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
                AddFileInMemory(options, NameOf(index), pins[index], detached.Weights[index].Length);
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

    /// <summary>
    /// Calls the C API's AddExternalInitializersFromFilesInMemory, which the C# package does not wrap.
    /// </summary>
    private static unsafe void AddFileInMemory(SessionOptions options, string name, MemoryHandle content, int bytes)
    {
        // The C API is a table of functions that only ever grows, so their places in it are fixed.
        const uint ApiVersion = 18;
        const int GetErrorMessage = 2;
        const int ReleaseStatus = 93;
        const int AddExternalInitializersFromFilesInMemory = 279;
        var getApi = *(delegate* unmanaged<uint, nint*>*)OrtGetApiBase();
        var api = getApi(ApiVersion);
        var add = (delegate* unmanaged<nint, nint*, void**, nuint*, nuint, nint>)
            api[AddExternalInitializersFromFilesInMemory];

        // A path is UTF-16 on Windows and UTF-8 elsewhere, as is this string.
        var path = Marshal.StringToCoTaskMemAuto(name);
        var start = content.Pointer;
        var length = (nuint)bytes;
        var status = add(options.DangerousGetHandle(), &path, &start, &length, 1);
        Marshal.FreeCoTaskMem(path);
        if (status != 0)
        {
            var message = Marshal.PtrToStringUTF8(((delegate* unmanaged<nint, nint>)api[GetErrorMessage])(status));
            ((delegate* unmanaged<nint, void>)api[ReleaseStatus])(status);
            throw new InvalidOperationException($"ONNX Runtime does not take the model's weights: {message}");
        }
    }

    [LibraryImport("onnxruntime")]
    private static partial nint OrtGetApiBase();
}
