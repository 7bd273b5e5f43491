using Ddram.Models.Checkpoints;
using Ddram.Models.Layers;

namespace Ddram.Models.Families.Edm;

/// <summary>EDM's Conv2d: a convolution, resampling by 2 through a fixed filter, or both.</summary>
internal sealed class Conv2d
{
    private const long Any = StateDict.Any;

    private readonly LayerBuilder _layers;
    private readonly Module _module;
    private readonly int _inputs;
    private readonly bool _up;
    private readonly bool _down;
    private readonly float[] _filter = [];

    public Conv2d(LayerBuilder layers, Module module)
    {
        _layers = layers;
        _module = module.Of("Conv2d");
        _inputs = module.Count("in_channels");
        Outputs = module.Count("out_channels");
        _up = module.Flag("up");
        _down = module.Flag("down");
        if (_up || _down)
        {
            _filter = module.Tensor("resample_filter", 1, 1, Any, Any).ToFloats();
        }

        var size = module.OptionalTensor("weight", Outputs, _inputs, Any, Any)?.Shape[2];
        var isKnownKernel = size is 1 or 3 || (size is null && _inputs == Outputs);
        if (!isKnownKernel || _filter.Length is not (0 or 4 or 16 or 36) || (_up && _down))
        {
            throw module.Unsupported("its kernel or resampling filter is of an unknown kind");
        }

        if (size is { } side)
        {
            var weights = module.Tensor("weight", Outputs, _inputs, side, side).ToFloats();
            var bias = module.OptionalTensor("bias", Outputs)?.ToFloats();
            Kernel = new Kernel(weights, Outputs, _inputs, (int)side, bias);
        }
    }

    public int Outputs { get; }

    /// <summary>Null for a module that only resamples.</summary>
    public Kernel? Kernel { get; }

    private int FilterPad => (Resampling.SideOf(_filter) - 1) / 2;

    /// <summary>
    /// Whether the filter is [1, 1], which repeats or averages pixels, and the graph may do just that.
    /// </summary>
    private bool IsBox => _layers.Rewrites && _filter is [0.25f, 0.25f, 0.25f, 0.25f];

    public Map Apply(Map x) => Apply(x, Kernel);

    /// <param name="kernel">In place of its own: that one, with factors or biases folded in.</param>
    public Map Apply(Map x, Kernel? kernel) => _layers.Graph.In(_module.Path.Split('.')[^1], () =>
        {
            _layers.CheckInput(x, _inputs);
            return kernel is null ? Resample(x, FilterPad) : ResampleAndConvolve(x, kernel);
        });

    private Map ResampleAndConvolve(Map x, Kernel kernel)
    {
        var isFused = _module.Flag("fused_resample");
        var kernelPad = kernel.Size / 2;
        if (_up && IsBox && kernel.Size == 1)
        {
            // Repeating pixels commutes with a 1×1 convolution, which is four times cheaper first.
            return _layers.Upsample(_layers.Convolve(x, kernel));
        }

        if (_up && IsBox && !isFused)
        {
            return _layers.UpsampleAndConvolve(x, kernel);
        }

        // "Fused" means that the image is padded once for both steps.
        if (_up && isFused)
        {
            var larger = Resample(x, Math.Max(FilterPad - kernelPad, 0));
            return _layers.Convolve(larger, kernel, padding: Padding.Even(Math.Max(kernelPad - FilterPad, 0)));
        }

        if (_down && isFused)
        {
            var convolved = _layers.Convolve(
                x,
                kernel with
                {
                    Bias = null,
                },
                padding: Padding.Even(kernelPad + FilterPad)
            );
            return _layers.Downsample(convolved, _filter, pad: 0, kernel.Bias);
        }

        return _layers.Convolve(Resample(x, FilterPad), kernel);
    }

    private Map Resample(Map x, int pad)
    {
        if (_up)
        {
            return IsBox ? _layers.Upsample(x) : _layers.Upsample(x, _filter, pad);
        }

        if (_down)
        {
            return IsBox ? _layers.Downsample(x) : _layers.Downsample(x, _filter, pad);
        }

        return x;
    }
}
