using Ddram.Sampling.Steps;
using Microsoft.ML.OnnxRuntime;

namespace Ddram.Models.Fusion;

/// <summary>What goes up to the device for each call: every sample's σ, coefficients and noise.</summary>
internal sealed class StageInputs
{
    private readonly StageLayout _layout;
    private readonly int _size;
    private readonly HostTensor<float> _sigma;
    private readonly HostTensor<float> _endSigma;
    private readonly HostTensor<float> _weights;
    private readonly HostTensor<float> _z;
    private readonly double[] _sigmas;

    // One sample's coefficients, and last its spread.
    private readonly double[] _column;

    public StageInputs(NativeResources resources, Denoiser denoiser, StageLayout layout, int count)
    {
        _layout = layout;
        _size = denoiser.SampleSize;
        _sigma = resources.OnHost<float>(count);
        _endSigma = resources.OnHost<float>(count);
        _weights = resources.OnHost<float>(FusedGraph.WeightShape(denoiser, layout, count));
        _z = resources.OnHost<float>([count, .. denoiser.Shape]);
        _sigmas = new double[count];
        _column = new double[layout.Pairs.Count + 1];
        Tensors = [(FusedGraph.Sigma, _sigma.Tensor), (FusedGraph.Weights, _weights.Tensor), (FusedGraph.Z, _z.Tensor)];
        if (denoiser.IsMeanFlow)
        {
            Tensors = [.. Tensors, (FusedGraph.EndSigma, _endSigma.Tensor)];
        }
    }

    /// <summary>Each sample's level in the call that was loaded last, before it is rounded to float32.</summary>
    public ReadOnlySpan<double> Sigmas => _sigmas;

    public IReadOnlyList<(string Name, OrtValue Tensor)> Tensors { get; }

    /// <summary>Fills the tensors for one call, from each sample's stage.</summary>
    public void Load(Stage[] stages, ReadOnlySpan<ulong> seeds)
    {
        Stage? inColumn = null;
        for (var row = 0; row < seeds.Length; row++)
        {
            // In a fixed step all samples share one stage.
            var stage = stages[row];
            if (stage != inColumn)
            {
                _layout.Write(stage, _column);
                _column[^1] = stage.Spread;
                inColumn = stage;
            }

            for (var place = 0; place < _column.Length; place++)
            {
                _weights.Values[(place * seeds.Length) + row] = (float)_column[place];
            }

            _sigmas[row] = stage.Sigma;
            _sigma.Values[row] = (float)stage.Sigma;
            _endSigma.Values[row] = (float)stage.EndSigma;
            stage.Noise.Fill(seeds[row], _z.Values.AsSpan(row * _size, _size));
        }
    }
}
