using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ddram.Models.Runtime;

namespace Ddram.Models.CpuKernels;

/// <summary>
/// A group norm over N × H × W × C, with its scale, its shift and an optional SiLU. It has the inputs and attributes of
/// ONNX Runtime's own GroupNorm, which has a kernel only for CUDA.
/// </summary>
internal sealed unsafe class GroupNormKernel(nint info) : IKernel
{
    public const string Name = "GroupNorm";

    /// <summary>The channels must be a multiple of this, which every width of vector divides.</summary>
    public const int ChannelMultiple = 16;

    // Sums are kept in float32 for this many pixels, and then added to float64 ones.
    private const int PixelsPerSum = 64;

    private readonly long _groups = NativeApi.IntegerAttribute(info, "groups");
    private readonly float _epsilon = NativeApi.FloatAttribute(info, "epsilon");
    private readonly bool _hasSilu = NativeApi.IntegerAttribute(info, "activation") == 1;

    public void Compute(nint context)
    {
        var x = NativeApi.Input(context, 0);
        var gamma = NativeApi.Input(context, 1);
        var beta = NativeApi.Input(context, 2);
        if (
            x.Shape is not [var batch, > 0 and var height, > 0 and var width, > 0 and var channels]
            || channels % ChannelMultiple != 0
            || _groups <= 0
            || channels % _groups != 0
            || !gamma.Shape.SequenceEqual([channels])
            || !beta.Shape.SequenceEqual([channels])
        )
        {
            throw new InvalidDataException($"The shapes of {Name}'s inputs do not fit each other.");
        }

        var y = NativeApi.Output(context, x.Shape);
        var size = checked((int)(height * width * channels));
        var scale = new float[channels];
        var shift = new float[channels];
        for (var sample = 0L; sample < batch; sample++)
        {
            var from = new ReadOnlySpan<float>(x.Values + (sample * size), size);
            FindScaleAndShift(from, gamma.Values, beta.Values, scale, shift);
            Apply(VectorsOf(from), VectorsOf(scale), VectorsOf(shift), (Vector<float>*)(y + (sample * size)));
        }
    }

    private static ReadOnlySpan<Vector<float>> VectorsOf(ReadOnlySpan<float> values) =>
        MemoryMarshal.Cast<float, Vector<float>>(values);

    /// <summary>
    /// For each channel, the sums of its values' distances from <paramref name="origin"/>, and of their squares.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (double[] Sums, double[] Squares) Sum(
        ReadOnlySpan<Vector<float>> x,
        ReadOnlySpan<Vector<float>> origin
    )
    {
        var perPixel = origin.Length;
        var lanes = Vector<float>.Count;
        var sums = new double[perPixel * lanes];
        var squares = new double[sums.Length];
        while (!x.IsEmpty)
        {
            var pixels = x[..Math.Min(x.Length, PixelsPerSum * perPixel)];
            x = x[pixels.Length..];
            for (var vector = 0; vector < perPixel; vector++)
            {
                var sum = Vector<float>.Zero;
                var square = Vector<float>.Zero;
                for (var at = vector; at < pixels.Length; at += perPixel)
                {
                    var distance = pixels[at] - origin[vector];
                    sum += distance;
                    square += distance * distance;
                }

                AddTo(sums.AsSpan(vector * lanes, lanes), sum);
                AddTo(squares.AsSpan(vector * lanes, lanes), square);
            }
        }

        return (sums, squares);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddTo(Span<double> totals, Vector<float> values)
    {
        var halves = MemoryMarshal.Cast<double, Vector<double>>(totals);
        halves[0] += Vector.WidenLower(values);
        halves[1] += Vector.WidenUpper(values);
    }

    /// <summary>
    /// x/(1 + e^−x). <see cref="Vector.Exp(Vector{float})"/> goes through float64, at several times the cost.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Silu(Vector<float> x)
    {
        // e^−x = 2^n · 2^f, with n whole and |f| ≤ 1/2. The bound keeps 2^n within float32.
        const float Ln2 = 0.69314718f;
        var bound = Vector.Create(120f);
        var power = Vector.MinNative(Vector.MaxNative(x * (-1 / Ln2), -bound), bound);
        var n = Vector.Round(power);
        var r = (power - n) * Ln2;

        // Taylor's series of e^r, whose next term is under 1.3e-7.
        var series = Vector.MultiplyAddEstimate(r, Vector.Create(1f / 720), Vector.Create(1f / 120));
        series = Vector.MultiplyAddEstimate(series, r, Vector.Create(1f / 24));
        series = Vector.MultiplyAddEstimate(series, r, Vector.Create(1f / 6));
        series = Vector.MultiplyAddEstimate(series, r, Vector.Create(1f / 2));
        series = Vector.MultiplyAddEstimate(series, r, Vector<float>.One);
        series = Vector.MultiplyAddEstimate(series, r, Vector<float>.One);

        const int MantissaBits = 23;
        var exponential = Vector.AsVectorInt32(series) + (Vector.ConvertToInt32Native(n) << MantissaBits);
        return x / (Vector<float>.One + Vector.AsVectorSingle(exponential));
    }

    private void FindScaleAndShift(ReadOnlySpan<float> x, float* gamma, float* beta, float[] scale, float[] shift)
    {
        // Measuring from a value of the group itself keeps a large mean from swamping a small variance.
        var channels = scale.Length;
        var perGroup = channels / (int)_groups;
        var origin = new float[channels];
        for (var first = 0; first < channels; first += perGroup)
        {
            origin.AsSpan(first, perGroup).Fill(TensorPrimitives.Average(x.Slice(first, perGroup)));
        }

        var (sums, squares) = Sum(VectorsOf(x), VectorsOf(origin));
        var count = x.Length / _groups;
        for (var first = 0; first < channels; first += perGroup)
        {
            var offset = TensorPrimitives.Sum<double>(sums.AsSpan(first, perGroup)) / count;
            var variance = (TensorPrimitives.Sum<double>(squares.AsSpan(first, perGroup)) / count) - (offset * offset);
            var mean = origin[first] + offset;
            var deviation = Math.Sqrt(Math.Max(0, variance) + _epsilon);
            for (var channel = first; channel < first + perGroup; channel++)
            {
                scale[channel] = (float)(gamma[channel] / deviation);
                shift[channel] = (float)(beta[channel] - (mean * scale[channel]));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Apply(
        ReadOnlySpan<Vector<float>> x,
        ReadOnlySpan<Vector<float>> scale,
        ReadOnlySpan<Vector<float>> shift,
        Vector<float>* y
    )
    {
        for (var pixel = 0; pixel < x.Length; pixel += scale.Length)
        {
            for (var vector = 0; vector < scale.Length; vector++)
            {
                var value = Vector.MultiplyAddEstimate(x[pixel + vector], scale[vector], shift[vector]);
                y[pixel + vector] = _hasSilu ? Silu(value) : value;
            }
        }
    }
}
