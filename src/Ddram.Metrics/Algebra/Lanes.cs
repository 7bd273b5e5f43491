using System.Numerics;
using System.Runtime.Intrinsics;

namespace Ddram.Metrics.Algebra;

/// <summary>
/// The vector operations of the product's kernel. <see cref="Vector{T}"/> stops at 256 bits, which is half of AVX-512's
/// speed.
/// </summary>
internal unsafe interface ILanes<TVector>
{
    static abstract int Count { get; }

    static abstract TVector Load(double* source);

    static abstract void Store(TVector value, double* target);

    static abstract TVector MultiplyAdd(double factor, TVector value, TVector sum);
}

internal readonly unsafe struct PortableLanes : ILanes<Vector<double>>
{
    public static int Count => Vector<double>.Count;

    public static Vector<double> Load(double* source) => Vector.Load(source);

    public static void Store(Vector<double> value, double* target) => value.Store(target);

    public static Vector<double> MultiplyAdd(double factor, Vector<double> value, Vector<double> sum) =>
        Vector.MultiplyAddEstimate(new Vector<double>(factor), value, sum);
}

internal readonly unsafe struct WideLanes : ILanes<Vector512<double>>
{
    public static int Count => Vector512<double>.Count;

    public static Vector512<double> Load(double* source) => Vector512.Load(source);

    public static void Store(Vector512<double> value, double* target) => value.Store(target);

    public static Vector512<double> MultiplyAdd(double factor, Vector512<double> value, Vector512<double> sum) =>
        Vector512.MultiplyAddEstimate(Vector512.Create(factor), value, sum);
}
