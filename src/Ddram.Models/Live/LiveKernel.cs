using Ddram.Models.CpuKernels;
using Ddram.Models.Onnx;
using Ddram.Models.Runtime;

namespace Ddram.Models.Live;

/// <summary>
/// The one node of a live network, which hands its inputs to the <see cref="Caller"/>. The Python package writes a
/// graph of that node, so everything else treats a live network or decoder as the ONNX file that it would export.
/// </summary>
internal sealed unsafe class LiveKernel(nint info) : IKernel
{
    public const string Name = "LiveCall";

    private readonly long _function = NativeApi.IntegerAttribute(info, "function");

    public static bool IsIn(ModelProto model) =>
        model.Graph.Node.Any(node => node is { Domain: CustomOperators.Domain, OpType: Name });

    /// <exception cref="InvalidDataException">This process has none.</exception>
    public static Caller RequireCaller() =>
        Caller.Current
        ?? throw new InvalidDataException(
            "it stands for a live network, which runs only in the Python process that holds it. "
                + "Write a file with its 'export', and name that."
        );

    public void Compute(nint context)
    {
        var inputs = Enumerable
            .Range(0, NativeApi.InputCount(context))
            .Select(index => NativeApi.Input(context, index));
        var answer = RequireCaller().Call(_function, [.. inputs]);
        answer.Values.CopyTo(new Span<float>(NativeApi.Output(context, answer.Shape), answer.Values.Length));
    }
}
