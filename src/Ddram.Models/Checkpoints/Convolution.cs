using System.Numerics.Tensors;
using Ddram.Models.Onnx;

namespace Ddram.Models.Checkpoints;

/// <summary>EDM's Conv2d: a convolution, resampling by 2 through a fixed filter, or both.</summary>
internal sealed class Convolution
{
    private const int MaxSize = 1 << 12;

    private readonly Layers _layers;
    private readonly Module _module;
    private readonly int _inputs,
        _kernel;
    private readonly bool _up,
        _down;
    private readonly float[] _filter;

    public Convolution(Layers layers, Module module)
    {
        (_layers, _module, _inputs, Outputs) = (
            layers,
            module.Of("Conv2d"),
            module.Count("in_channels"),
            module.Count("out_channels")
        );
        (_up, _down) = (module.Flag("up"), module.Flag("down"));
        _kernel = module.FindTensor("weight") is null
            ? 0
            : (int)module.Tensor("weight", Outputs, _inputs, -1, -1).Shape[2];
        _filter = _up || _down ? module.Tensor("resample_filter", 1, 1, -1, -1).ToFloats() : [];
        if (
            _kernel is not (0 or 1 or 3)
            || (_kernel == 0 && _inputs != Outputs)
            || _filter.Length is not (0 or 4 or 16 or 36)
            || (_up && _down)
        )
        {
            throw module.Unsupported("its kernel or resampling filter is of an unknown kind");
        }

        Bias = module.Bias(Outputs);
    }

    public int Outputs { get; }

    public bool HasWeights => _kernel > 0;

    public float[] Bias { get; }

    private GraphBuilder Graph => _layers.Graph;

    private int FilterWidth => (int)Math.Sqrt(_filter.Length);

    /// <summary>The filter [1, 1], with which upsampling repeats each pixel and downsampling averages four.</summary>
    private bool IsBox => _filter is [0.25f, 0.25f, 0.25f, 0.25f];

    public Map Apply(Map x) => Apply(x, Bias, factor: 1);

    /// <summary>factor·(convolution + bias), with the factor folded into the weights.</summary>
    /// <param name="bias">In place of its own. Null for none, where the caller adds it more cheaply elsewhere.</param>
    public Map Apply(Map x, float[]? bias, double factor) => Graph.In(_module.Path.Split('.')[^1], () =>
        {
            if (x.Size > MaxSize)
            {
                throw _module.Unsupported($"the image is {x.Size:N0} pixels wide, and the limit is {MaxSize:N0}");
            }

            if (x.Channels != _inputs || (_down && x.Size % 2 != 0))
            {
                throw _module.Unsupported(
                    $"it takes {_inputs} channels, and is given {x.Channels} x {x.Size} x {x.Size}"
                );
            }

            int kernelPad = _kernel / 2,
                filterPad = (FilterWidth - 1) / 2;
            if (!HasWeights)
            {
                return Resample(x, filterPad);
            }

            var weights = _module.Tensor("weight", Outputs, _inputs, _kernel, _kernel).ToFloats();
            TensorPrimitives.Multiply<float>(weights, (float)factor, weights);
            var shift = bias is null
                ? null
                : _layers.Weights(Array.ConvertAll(bias, value => (float)(value * factor)), Outputs);
            var fused = _module.Flag("fused_resample");
            return (_up, _kernel) switch
            {
                // Repeating pixels commutes with a 1×1 convolution, which is four times cheaper first.
                (true, 1) when _layers.Rewrites && IsBox => Resample(Convolve(x, weights, shift, 0), filterPad),
                (true, 3) when _layers.Rewrites && IsBox && !fused => UpsampleAndConvolve(x, weights, shift),
                (true, _) when fused => Convolve(
                    Resample(x, Math.Max(filterPad - kernelPad, 0)),
                    weights,
                    shift,
                    Math.Max(kernelPad - filterPad, 0)
                ),
                _ when fused && _down => Resample(Convolve(x, weights, null, kernelPad + filterPad), 0, shift),
                _ => Convolve(Resample(x, filterPad), weights, shift, kernelPad),
            };
        });

    private static (string, object)[] Geometry(long kernel, long stride, long pad, int groups = 1) =>
        [
            ("kernel_shape", new[] { kernel, kernel }),
            ("strides", new[] { stride, stride }),
            ("pads", new[] { pad, pad, pad, pad }),
            ("group", groups),
        ];

    private Map Convolve(Map x, float[] weights, Value? bias, int pad)
    {
        if (_layers.Rewrites)
        {
            // A CPU can then choose Winograd's method for this layer.
            Graph.Describe(x.Value, _layers.Type, GraphBuilder.Batch, x.Channels, x.Size, x.Size);
        }

        var value = Graph.Node(
            "Conv",
            [x.Value, _layers.Weights(weights, Outputs, _inputs, _kernel, _kernel), bias],
            Geometry(_kernel, 1, pad)
        );
        return new Map(value, Outputs, x.Size + (2 * pad) - _kernel + 1);
    }

    private Map Resample(Map x, int pad, Value? bias = null)
    {
        if (!_up && !_down)
        {
            return x;
        }

        var size = _up ? (2 * (x.Size - 1)) + FilterWidth - (2 * pad) : ((x.Size + (2 * pad) - FilterWidth) / 2) + 1;
        if (_layers.Rewrites && IsBox && bias is null)
        {
            return new Map(
                _up
                    ? Graph.Node(
                        "Resize",
                        [x.Value, null, Graph.Constant([1, 1, 2, 2], 4)],
                        ("mode", "nearest"),
                        ("coordinate_transformation_mode", "asymmetric"),
                        ("nearest_mode", "floor")
                    )
                    : x.Value.Apply("AveragePool", Geometry(2, 2, 0)[..2]),
                x.Channels,
                size
            );
        }

        // Upsampling spreads each pixel over four, so its filter is four times as strong.
        float[] filters =
        [
            .. Enumerable.Repeat(_filter, x.Channels).SelectMany(filter => filter).Select(tap => _up ? 4 * tap : tap),
        ];
        var value = Graph.Node(
            _up ? "ConvTranspose" : "Conv",
            [x.Value, _layers.Weights(filters, x.Channels, 1, FilterWidth, FilterWidth), bias],
            Geometry(FilterWidth, 2, pad, x.Channels)
        );
        return new Map(value, x.Channels, size);
    }

    /// <summary>
    /// After pixels are repeated, a 3×3 kernel sees only 2×2 different ones. So the two steps are four 2×2 convolutions,
    /// one for each position in a new pixel block: a 4×4 transposed convolution of stride 2, at 4/9 of the cost.
    /// </summary>
    private Map UpsampleAndConvolve(Map x, float[] weights, Value? bias)
    {
        var merged = new float[_inputs * Outputs * 16];
        for (var pair = 0; pair < Outputs * _inputs; pair++)
        {
            var kernel = merged.AsSpan(((pair % _inputs * Outputs) + (pair / _inputs)) * 16, 16);
            for (var tap = 0; tap < 9; tap++)
            {
                var corner = ((2 - (tap / 3)) * 4) + 2 - (tap % 3);
                foreach (var offset in (ReadOnlySpan<int>)[0, 1, 4, 5])
                {
                    kernel[corner + offset] += weights[(pair * 9) + tap];
                }
            }
        }

        return new Map(
            Graph.Node(
                "ConvTranspose",
                [x.Value, _layers.Weights(merged, _inputs, Outputs, 4, 4), bias],
                Geometry(4, 2, 1)
            ),
            Outputs,
            2 * x.Size
        );
    }
}
