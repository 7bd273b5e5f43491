using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using Ddram.Sampling.Inputs;
using Microsoft.ML.OnnxRuntime;
using Microsoft.ML.OnnxRuntime.Tensors;

namespace Ddram.Models.Fusion;

/// <summary>The values of a denoiser's extra inputs, on the host. They stay the same through a batch.</summary>
/// <param name="withUnconditional">Whether the graph also takes each input's rows for the weak side.</param>
internal sealed class ExtraTensors(bool withUnconditional) : IDisposable
{
    private readonly Dictionary<string, OrtValue> _tensors = [];
    private double[] _row = [];

    /// <summary>By their names in the fused graph.</summary>
    public IReadOnlyDictionary<string, OrtValue> Tensors => _tensors;

    public void Load(IReadOnlyList<InputRows> inputs, ReadOnlySpan<ulong> seeds)
    {
        foreach (var rows in inputs)
        {
            Fill(rows.Input.GraphName, rows, rows.Own, seeds);
            if (withUnconditional)
            {
                Fill(GuidedGraph.UnconditionalOf(rows.Input), rows, rows.Unconditional ?? rows.Own, seeds);
            }
        }
    }

    public void Dispose()
    {
        foreach (var tensor in _tensors.Values)
        {
            tensor.Dispose();
        }
    }

    private static void Narrow(ReadOnlySpan<double> values, ElementType type, Span<byte> stored)
    {
        switch (type)
        {
            case ElementType.Float64:
                Narrow<double>(values, stored);
                break;
            case ElementType.Float32:
                Narrow<float>(values, stored);
                break;
            case ElementType.Float16:
                Narrow<Half>(values, stored);
                break;
            case ElementType.Int64:
                Narrow<long>(values, stored);
                break;
            case ElementType.Int32:
                Narrow<int>(values, stored);
                break;
            default:
                Narrow<byte>(values, stored);
                break;
        }
    }

    private static void Narrow<T>(ReadOnlySpan<double> values, Span<byte> stored)
        where T : struct, INumberBase<T> =>
        TensorPrimitives.ConvertSaturating(values, MemoryMarshal.Cast<byte, T>(stored));

    private void Fill(string name, InputRows rows, RowWriter write, ReadOnlySpan<ulong> seeds)
    {
        var size = rows.Shape.Aggregate(1, (product, length) => product * length);
        if (_row.Length < size)
        {
            _row = new double[size];
        }

        var row = _row.AsSpan(0, size);
        var stored = TensorFor(name, rows.Input.Type, [seeds.Length, .. rows.Shape]).GetTensorMutableRawData();
        var rowBytes = stored.Length / seeds.Length;
        for (var place = 0; place < seeds.Length; place++)
        {
            write(seeds[place], row);
            Narrow(row, rows.Input.Type, stored.Slice(place * rowBytes, rowBytes));
        }
    }

    /// <summary>A tensor is kept from batch to batch, unless another job fills a free axis to another length.</summary>
    private OrtValue TensorFor(string name, ElementType type, long[] shape)
    {
        if (_tensors.TryGetValue(name, out var old) && old.GetTensorTypeAndShape().Shape.SequenceEqual(shape))
        {
            return old;
        }

        _tensors[name] = OrtValue.CreateAllocatedTensorValue(
            OrtAllocator.DefaultInstance,
            (TensorElementType)type,
            shape
        );
        old?.Dispose();
        return _tensors[name];
    }
}
