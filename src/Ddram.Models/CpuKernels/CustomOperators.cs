using System.Runtime.InteropServices;
using Ddram.Models.Live;
using Ddram.Models.Runtime;
using Microsoft.ML.OnnxRuntime;

namespace Ddram.Models.CpuKernels;

/// <summary>The code of one node. Several threads may run it at once.</summary>
internal interface IKernel
{
    /// <param name="context">ONNX Runtime's handle to the node's inputs and output.</param>
    /// <exception cref="InvalidDataException">
    /// The inputs' shapes do not fit, as may be so in a user's graph.
    /// </exception>
    void Compute(nint context);
}

/// <summary>
/// Offers our own CPU kernels to ONNX Runtime as custom operators. Each gives one float32 tensor, and takes three
/// unless it takes any inputs.
/// </summary>
internal static unsafe class CustomOperators
{
    public const string Domain = "ddram";

    private const int Inputs = 3;
    private const int AnyType = 0;
    private const int Float32 = 1;
    private const int Required = 0;
    private const int Variadic = 2;

    private static readonly (string Name, Func<nint, IKernel> Create, bool TakesAnyInputs)[] Operators =
    [
        (WinogradKernel.Name, info => new WinogradKernel(info), TakesAnyInputs: false),
        (GroupNormKernel.Name, info => new GroupNormKernel(info), TakesAnyInputs: false),
        (LiveKernel.Name, info => new LiveKernel(info), TakesAnyInputs: true),
    ];

    // Sessions point into it, so it lasts as long as the process.
    private static readonly nint NativeDomain = NativeApi.CreateDomain(
        Domain,
        Enumerable.Range(0, Operators.Length).Select(Describe)
    );

    public static void AddTo(SessionOptions options) => NativeApi.AddDomain(options, NativeDomain);

    private static nint Describe(int index)
    {
        var native = (NativeOperator*)NativeMemory.AllocZeroed((nuint)sizeof(NativeOperator));
        native->Version = NativeOperator.LayoutVersion;
        native->GetName = &NameOf;
        native->GetExecutionProviderType = &AnyProvider;
        native->GetInputType = &InputType;
        native->GetInputTypeCount = &InputCount;
        native->GetOutputType = &OutputType;
        native->GetOutputTypeCount = &OutputCount;
        native->KernelDestroy = &DestroyKernel;
        native->GetInputCharacteristic = &InputCharacteristic;
        native->GetOutputCharacteristic = &DefaultAt;
        native->GetInputMemoryType = &DefaultAt;
        native->GetVariadicInputMinArity = &FewestInputs;
        native->GetVariadicInputHomogeneity = &AreInputsAlike;
        native->CreateKernelV2 = &CreateKernel;
        native->KernelComputeV2 = &Compute;
        native->Index = index;
        native->Name = Marshal.StringToCoTaskMemUTF8(Operators[index].Name);
        return (nint)native;
    }

    [UnmanagedCallersOnly]
    private static nint NameOf(NativeOperator* self) => self->Name;

    // Null means the CPU.
    [UnmanagedCallersOnly]
    private static nint AnyProvider(NativeOperator* _) => 0;

    [UnmanagedCallersOnly]
    private static int InputType(NativeOperator* self, nuint _) =>
        Operators[self->Index].TakesAnyInputs ? AnyType : Float32;

    [UnmanagedCallersOnly]
    private static int OutputType(NativeOperator* _1, nuint _2) => Float32;

    [UnmanagedCallersOnly]
    private static int InputCharacteristic(NativeOperator* self, nuint _) =>
        Operators[self->Index].TakesAnyInputs ? Variadic : Required;

    [UnmanagedCallersOnly]
    private static int FewestInputs(NativeOperator* _) => 1;

    [UnmanagedCallersOnly]
    private static int AreInputsAlike(NativeOperator* _) => 0;

    // 0 means "required" for a characteristic, and "the provider's own" for a memory type.
    [UnmanagedCallersOnly]
    private static int DefaultAt(NativeOperator* _1, nuint _2) => 0;

    // A variadic input counts as one.
    [UnmanagedCallersOnly]
    private static nuint InputCount(NativeOperator* self) => Operators[self->Index].TakesAnyInputs ? 1u : Inputs;

    [UnmanagedCallersOnly]
    private static nuint OutputCount(NativeOperator* _) => 1;

    // An exception that reached native code would end the process, so these two return it as a status.
    [UnmanagedCallersOnly]
    private static nint CreateKernel(NativeOperator* self, nint _, nint info, nint* kernel)
    {
        try
        {
            *kernel = GCHandle.ToIntPtr(GCHandle.Alloc(Operators[self->Index].Create(info)));
            return 0;
        }
        catch (Exception error)
        {
            return NativeApi.Failure(error.Message);
        }
    }

    [UnmanagedCallersOnly]
    private static nint Compute(nint kernel, nint context)
    {
        try
        {
            ((IKernel)GCHandle.FromIntPtr(kernel).Target!).Compute(context);
            return 0;
        }
        catch (Exception error)
        {
            return NativeApi.Failure(error.Message);
        }
    }

    [UnmanagedCallersOnly]
    private static void DestroyKernel(nint kernel) => GCHandle.FromIntPtr(kernel).Free();

    /// <summary>The C API's OrtCustomOp, followed by two fields of our own.</summary>
    [StructLayout(LayoutKind.Sequential)]
    private struct NativeOperator
    {
        /// <summary>ONNX Runtime reads no field that was added after this version.</summary>
        public const uint LayoutVersion = 16;

        public uint Version;
        public nint CreateKernel;
        public delegate* unmanaged<NativeOperator*, nint> GetName;
        public delegate* unmanaged<NativeOperator*, nint> GetExecutionProviderType;
        public delegate* unmanaged<NativeOperator*, nuint, int> GetInputType;
        public delegate* unmanaged<NativeOperator*, nuint> GetInputTypeCount;
        public delegate* unmanaged<NativeOperator*, nuint, int> GetOutputType;
        public delegate* unmanaged<NativeOperator*, nuint> GetOutputTypeCount;
        public nint KernelCompute;
        public delegate* unmanaged<nint, void> KernelDestroy;
        public delegate* unmanaged<NativeOperator*, nuint, int> GetInputCharacteristic;
        public delegate* unmanaged<NativeOperator*, nuint, int> GetOutputCharacteristic;
        public delegate* unmanaged<NativeOperator*, nuint, int> GetInputMemoryType;
        public delegate* unmanaged<NativeOperator*, int> GetVariadicInputMinArity;
        public delegate* unmanaged<NativeOperator*, int> GetVariadicInputHomogeneity;
        public nint GetVariadicOutputMinArity;
        public nint GetVariadicOutputHomogeneity;
        public delegate* unmanaged<NativeOperator*, nint, nint, nint*, nint> CreateKernelV2;
        public delegate* unmanaged<nint, nint, nint> KernelComputeV2;

        // Room for the fields of later versions, which stay null.
        public fixed long Later[32];

        public int Index;
        public nint Name;
    }
}
