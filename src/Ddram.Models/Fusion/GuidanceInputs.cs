using Ddram.Sampling;
using Microsoft.ML.OnnxRuntime;

namespace Ddram.Models.Fusion;

/// <summary>Tells a <see cref="GuidedGraph"/> which samples of a batch one call guides.</summary>
internal sealed class GuidanceInputs
{
    private readonly NativeResources _resources;
    private readonly bool _isOneCall;
    private readonly int _channels;
    private readonly long[] _rows;
    private readonly long[] _extraRows;
    private readonly HostTensor<long> _partners;
    private readonly HostTensor<float> _push;
    private readonly HostTensor<bool> _isAnyGuided;

    // The number of rows changes from call to call, and each number needs tensors of its own shape.
    private readonly Dictionary<int, (OrtValue Rows, OrtValue ExtraRows)> _views = [];

    // Where one call serves both sides, the samples themselves come before the guided copies.
    private readonly int _ownRows;

    public GuidanceInputs(NativeResources resources, Denoiser denoiser, bool isOneCall, int count)
    {
        _resources = resources;
        _isOneCall = isOneCall;
        _channels = denoiser.Shape[0];
        _ownRows = isOneCall ? count : 0;
        _rows = resources.OnHost<long>(_ownRows + count).Values;
        _extraRows = resources.OnHost<long>(_ownRows + count).Values;
        _partners = resources.OnHost<long>(count);
        _push = resources.OnHost<float>(GuidedGraph.PushShape(denoiser, count));
        _isAnyGuided = resources.OnHost<bool>(1);
        for (var row = 0; row < _ownRows; row++)
        {
            _rows[row] = row;
            _extraRows[row] = row;
        }
    }

    /// <param name="guidance">Null guides no sample.</param>
    /// <param name="sigmas">Each sample's level in this call.</param>
    public void Bind(OrtIoBinding binding, Guidance? guidance, ReadOnlySpan<double> sigmas)
    {
        var rowCount = _ownRows;
        Array.Clear(_push.Values);
        for (var sample = 0; sample < sigmas.Length; sample++)
        {
            // An unguided sample has a push of 0, so its partner may be any row.
            _partners.Values[sample] = 0;
            if (guidance is not null && guidance.Window.Covers(sigmas[sample]))
            {
                var push = _push.Values.AsSpan(sample * _channels, guidance.Channels ?? _channels);
                push.Fill((float)(guidance.Scale - 1));
                _partners.Values[sample] = rowCount;
                _rows[rowCount] = sample;
                _extraRows[rowCount] = _ownRows + sample;
                rowCount++;
            }
        }

        // Some devices cannot bind an empty tensor.
        var (rows, extraRows) = ViewsOf(Math.Max(1, rowCount));
        binding.BindInput(GuidedGraph.Rows, rows);
        binding.BindInput(GuidedGraph.Partners, _partners.Tensor);
        binding.BindInput(GuidedGraph.Push, _push.Tensor);
        if (_isOneCall)
        {
            binding.BindInput(GuidedGraph.ExtraRows, extraRows);
        }
        else
        {
            _isAnyGuided.Values[0] = rowCount > 0;
            binding.BindInput(GuidedGraph.IsAnyGuided, _isAnyGuided.Tensor);
        }
    }

    private (OrtValue Rows, OrtValue ExtraRows) ViewsOf(int rowCount)
    {
        if (!_views.TryGetValue(rowCount, out var views))
        {
            views = (_resources.View(_rows, rowCount), _resources.View(_extraRows, rowCount));
            _views[rowCount] = views;
        }

        return views;
    }
}
