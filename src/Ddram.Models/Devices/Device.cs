using Ddram.Models.Devices;
using Ddram.Models.Onnx;
using Ddram.Models.Runtime;
using Ddram.Models.Tuning;
using Google.Protobuf;
using Microsoft.ML.OnnxRuntime;

namespace Ddram.Models;

/// <summary>Where graphs run: the CPU's cores, or one GPU.</summary>
public abstract class Device
{
    // A model that is handed over as one message is copied three times on the way, so a larger one is lent.
    private const long MostCopiedBytes = 256 << 20;

    static Device() => UsageReporting.TurnOff();

    private protected Device(string name, int streams)
    {
        Name = name;
        Streams = streams;
        Tuner = new GraphTuner(this);
    }

    /// <summary>A description for results and logs.</summary>
    public string Name { get; }

    internal static string RuntimeVersion => OnnxRuntime.GetVersionString();

    /// <summary>Reaching it through this class has turned its usage reporting off.</summary>
    private protected static OrtEnv OnnxRuntime => OrtEnv.Instance();

    /// <summary>Chooses among the forms in which this device can run a graph.</summary>
    internal GraphTuner Tuner { get; }

    /// <summary>
    /// The form in which it runs Inception. No trial chooses it, since the forms are so close in speed that chance
    /// would decide a score's last digits.
    /// </summary>
    internal virtual GraphForm InceptionForm => GraphForm.Plain;

    /// <summary>
    /// If set, ONNX Runtime records where each node of each later session runs, in files of this prefix.
    /// </summary>
    internal string? ProfilePrefix { get; set; }

    /// <summary>How many batches run at once.</summary>
    internal int Streams { get; }

    /// <summary>How many values, over all its samples, a batch holds unless the user chooses its size.</summary>
    internal abstract int DefaultBatchValues { get; }

    /// <summary>
    /// Whether the device's memory is apart from the host's. If so, a host tensor is copied at the moment when it is
    /// bound, and must be bound again after it changes.
    /// </summary>
    internal abstract bool HasOwnMemory { get; }

    /// <summary>The CPU, with this many of its cores, or all of them.</summary>
    public static Device Cpu(int? cores = null)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(cores ?? 1, nameof(cores));
        return new CpuDevice(cores ?? Environment.ProcessorCount);
    }

    /// <summary>A CUDA GPU. The program must reference the package Microsoft.ML.OnnxRuntime.Gpu.</summary>
    /// <exception cref="NotSupportedException">CUDA cannot be used here. The message gives the cause.</exception>
    public static Device Cuda(int index = 0) => CudaDevice.Find(index);

    /// <summary>
    /// A GPU of any maker, through WebGPU. The program must reference the package Microsoft.ML.OnnxRuntime.EP.WebGpu.
    /// </summary>
    /// <exception cref="NotSupportedException">WebGPU cannot be used here. The message gives the cause.</exception>
    public static Device WebGpu() => WebGpuDevice.Find();

    /// <summary>Copies a float32 tensor into another of its shape. Each may be on the host or on this device.</summary>
    internal abstract void Copy(OrtValue from, OrtValue to);

    /// <summary>Does work that calls this device, on a thread that suits it, and waits for it.</summary>
    internal virtual void Drive(Action work) => work();

    /// <summary>Names the memory in which tensors stay between calls.</summary>
    internal abstract OrtMemoryInfo CreateMemoryInfo();

    /// <exception cref="InvalidDataException">ONNX Runtime refuses the graph.</exception>
    internal InferenceSession Open(ModelProto model, GraphSettings? settings = null)
    {
        settings ??= GraphSettings.Plain;
        using var options = new SessionOptions
        {
            IntraOpNumThreads = 1,
            LogSeverityLevel = OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL,
        };
        options.AddSessionConfigEntry("session.load_model_format", "ONNX");
        if (ProfilePrefix is not null)
        {
            options.ProfileOutputPathPrefix = ProfilePrefix;
            options.EnableProfiling = true;
        }

        try
        {
            AddProvider(options, model, settings);
            var tuned = settings.Form.Rewrite(model);
            return DetachedWeights.BytesOf(tuned) > MostCopiedBytes
                ? LendingSession.Open(tuned, options)
                : new InferenceSession(tuned.ToByteArray(), options);
        }
        catch (OnnxRuntimeException error) when (!RuntimeErrors.IsOfDevice(error))
        {
            throw new InvalidDataException($"ONNX Runtime cannot load it: {error.Message.Trim()}", error);
        }
    }

    /// <summary>Adds the device's execution provider, which is ONNX Runtime's word for a back end.</summary>
    private protected abstract void AddProvider(SessionOptions options, ModelProto model, GraphSettings settings);
}
