using System.Buffers;
using System.Runtime.InteropServices;
using Ddram.Sampling.Inputs;
using Microsoft.ML.OnnxRuntime;

namespace Ddram.Models.Runtime;

/// <summary>
/// The few functions of ONNX Runtime's C API that its C# package does not wrap. That API is a table of functions which
/// only ever grows, so their places in it are fixed.
/// </summary>
internal static unsafe partial class NativeApi
{
    /// <summary>The version of the API whose table and structures are used here.</summary>
    public const uint Version = 23;

    private const int InvalidArgument = 2;

    private static readonly nint* Table = (*(delegate* unmanaged<uint, nint*>*)OrtGetApiBase())(Version);

    // Each has its name in onnxruntime_c_api.h, without the underscore.
    private enum Place
    {
        CreateStatus = 0,
        GetErrorMessage = 2,
        CreateCustomOpDomain = 26,
        CustomOpDomainAdd = 27,
        AddCustomOpDomain = 28,
        GetTensorMutableData = 51,
        GetTensorElementType = 60,
        GetDimensionsCount = 61,
        GetDimensions = 62,
        GetTensorTypeAndShape = 65,
        KernelInfoGetAttributeFloat = 85,
        KernelInfoGetAttributeInt64 = 86,
        KernelContextGetInputCount = 88,
        KernelContextGetInput = 90,
        KernelContextGetOutput = 91,
        ReleaseStatus = 93,
        ReleaseTensorTypeAndShapeInfo = 99,
        AddExternalInitializersFromFilesInMemory = 279,
        GetKeyValue = 297,
        ReleaseKeyValuePairs = 300,
        AllocatorGetStats = 319,
    }

    /// <summary>
    /// Has a session read the external data of this name from memory, which must outlive the session.
    /// </summary>
    public static void AddFileInMemory(SessionOptions options, string name, MemoryHandle content, int bytes)
    {
        var add = (delegate* unmanaged<nint, nint*, void**, nuint*, nuint, nint>)At(
            Place.AddExternalInitializersFromFilesInMemory
        );

        // A path is UTF-16 on Windows and UTF-8 elsewhere, as is this string.
        var path = Marshal.StringToCoTaskMemAuto(name);
        var start = content.Pointer;
        var length = (nuint)bytes;
        var status = add(options.DangerousGetHandle(), &path, &start, &length, 1);
        Marshal.FreeCoTaskMem(path);
        Check(status);
    }

    /// <summary>The most bytes that an allocator has had in use. Null for one that does not count.</summary>
    public static long? PeakBytes(OrtAllocator allocator)
    {
        nint statistics;
        var read = (delegate* unmanaged<nint, nint*, nint>)At(Place.AllocatorGetStats);
        Check(read(allocator.DangerousGetHandle(), &statistics));
        string? peak;
        fixed (byte* key = "MaxInUse"u8)
        {
            var find = (delegate* unmanaged<nint, byte*, nint>)At(Place.GetKeyValue);
            peak = Marshal.PtrToStringUTF8(find(statistics, key));
        }

        ((delegate* unmanaged<nint, void>)At(Place.ReleaseKeyValuePairs))(statistics);
        return long.TryParse(peak, out var bytes) && bytes > 0 ? bytes : null;
    }

    /// <summary>A domain of custom operators, which is never released.</summary>
    /// <param name="operators">Each is the address of an OrtCustomOp.</param>
    public static nint CreateDomain(string name, IEnumerable<nint> operators)
    {
        nint domain;
        var create = (delegate* unmanaged<nint, nint*, nint>)At(Place.CreateCustomOpDomain);
        Check(create(Marshal.StringToCoTaskMemUTF8(name), &domain));
        foreach (var one in operators)
        {
            Check(((delegate* unmanaged<nint, nint, nint>)At(Place.CustomOpDomainAdd))(domain, one));
        }

        return domain;
    }

    public static void AddDomain(SessionOptions options, nint domain) =>
        Check(
            ((delegate* unmanaged<nint, nint, nint>)At(Place.AddCustomOpDomain))(options.DangerousGetHandle(), domain)
        );

    /// <summary>An attribute of the node that a kernel is made for.</summary>
    public static float FloatAttribute(nint kernelInfo, string name) =>
        Attribute<float>(Place.KernelInfoGetAttributeFloat, kernelInfo, name);

    /// <inheritdoc cref="FloatAttribute"/>
    public static long IntegerAttribute(nint kernelInfo, string name) =>
        Attribute<long>(Place.KernelInfoGetAttributeInt64, kernelInfo, name);

    public static int InputCount(nint kernelContext)
    {
        nuint count;
        Check(((delegate* unmanaged<nint, nuint*, nint>)At(Place.KernelContextGetInputCount))(kernelContext, &count));
        return (int)count;
    }

    public static NativeTensor Input(nint kernelContext, int index)
    {
        nint value;
        var get = (delegate* unmanaged<nint, nuint, nint*, nint>)At(Place.KernelContextGetInput);
        Check(get(kernelContext, (nuint)index, &value));
        var (type, shape) = TypeAndShapeOf(value);
        return new NativeTensor(ValuesOf(value), type, shape);
    }

    /// <summary>Allocates a kernel's only output.</summary>
    public static float* Output(nint kernelContext, ReadOnlySpan<long> shape)
    {
        nint value;
        var get = (delegate* unmanaged<nint, nuint, long*, nuint, nint*, nint>)At(Place.KernelContextGetOutput);
        fixed (long* lengths = shape)
        {
            Check(get(kernelContext, 0, lengths, (nuint)shape.Length, &value));
        }

        return ValuesOf(value);
    }

    /// <summary>
    /// The status that a kernel returns when it fails. The caller's run then throws with this message.
    /// </summary>
    public static nint Failure(string message)
    {
        var text = Marshal.StringToCoTaskMemUTF8(message);
        var status = ((delegate* unmanaged<int, nint, nint>)At(Place.CreateStatus))(InvalidArgument, text);
        Marshal.FreeCoTaskMem(text);
        return status;
    }

    private static nint At(Place place) => Table[(int)place];

    private static T Attribute<T>(Place getter, nint kernelInfo, string name)
        where T : unmanaged
    {
        T value;
        var text = Marshal.StringToCoTaskMemUTF8(name);
        var status = ((delegate* unmanaged<nint, nint, void*, nint>)At(getter))(kernelInfo, text, &value);
        Marshal.FreeCoTaskMem(text);
        Check(status);
        return value;
    }

    private static float* ValuesOf(nint value)
    {
        float* values;
        Check(((delegate* unmanaged<nint, float**, nint>)At(Place.GetTensorMutableData))(value, &values));
        return values;
    }

    private static (ElementType Type, long[] Shape) TypeAndShapeOf(nint value)
    {
        nint info;
        Check(((delegate* unmanaged<nint, nint*, nint>)At(Place.GetTensorTypeAndShape))(value, &info));
        try
        {
            ElementType type;
            Check(((delegate* unmanaged<nint, ElementType*, nint>)At(Place.GetTensorElementType))(info, &type));
            nuint rank;
            Check(((delegate* unmanaged<nint, nuint*, nint>)At(Place.GetDimensionsCount))(info, &rank));
            var shape = new long[rank];
            fixed (long* lengths = shape)
            {
                Check(((delegate* unmanaged<nint, long*, nuint, nint>)At(Place.GetDimensions))(info, lengths, rank));
            }

            return (type, shape);
        }
        finally
        {
            ((delegate* unmanaged<nint, void>)At(Place.ReleaseTensorTypeAndShapeInfo))(info);
        }
    }

    private static void Check(nint status)
    {
        if (status == 0)
        {
            return;
        }

        var message = Marshal.PtrToStringUTF8(((delegate* unmanaged<nint, nint>)At(Place.GetErrorMessage))(status));
        ((delegate* unmanaged<nint, void>)At(Place.ReleaseStatus))(status);
        throw new InvalidOperationException($"ONNX Runtime says: {message}");
    }

    [LibraryImport("onnxruntime")]
    private static partial nint OrtGetApiBase();
}
