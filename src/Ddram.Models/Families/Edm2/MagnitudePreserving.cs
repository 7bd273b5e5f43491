using System.Numerics.Tensors;
using Ddram.Models.Checkpoints;
using Ddram.Models.Layers;

namespace Ddram.Models.Families.Edm2;

/// <summary>
/// EDM2's layers keep activations at unit magnitude with fixed factors. Sampling never changes the weights, so most of
/// those factors are worked out here and folded into them.
/// </summary>
internal static class MagnitudePreserving
{
    /// <summary>Added to each norm that is divided by.</summary>
    public const double Epsilon = 1e-4;

    /// <summary>The factor that restores the magnitude after SiLU. The layer that follows takes it.</summary>
    public const double SiluGain = 1 / 0.596;

    /// <summary>The factors on two terms in a sum that gives the second this share, and keeps the magnitude.</summary>
    public static (double First, double Second) Mix(Module module, string shareKey)
    {
        var share = module.Number(shareKey);
        var norm = double.Hypot(1 - share, share);
        return ((1 - share) / norm, share / norm);
    }

    /// <summary>The value of a learned gain, which is a tensor with no axes.</summary>
    public static double Gain(Module module, string name) => module.Tensor(name).ToFloats()[0];

    /// <summary>An MPConv that is a linear layer.</summary>
    public static Kernel Linear(Module module, int inputs, double gain, long outputs = StateDict.Any) =>
        Normalised(module, [outputs, inputs], size: 1, gain);

    /// <summary>An MPConv that is a convolution.</summary>
    public static Kernel Convolution(Module module, int inputs, int size, double gain) =>
        Normalised(module, [StateDict.Any, inputs, size, size], size, gain);

    /// <summary>Each output's n weights w become gain·w/(‖w‖ + ε·√n).</summary>
    private static Kernel Normalised(Module module, long[] shape, int size, double gain)
    {
        var tensor = module.Of("MPConv").Tensor("weight", shape);
        var weights = tensor.ToFloats();
        var outputs = (int)tensor.Shape[0];
        var count = weights.Length / outputs;
        for (var output = 0; output < outputs; output++)
        {
            var row = weights.AsSpan(output * count, count);
            var factor = gain / (TensorPrimitives.Norm<float>(row) + (Epsilon * Math.Sqrt(count)));
            TensorPrimitives.Multiply(row, (float)factor, row);
        }

        if (!TensorPrimitives.IsFiniteAll<float>(weights))
        {
            throw module.Unsupported("its weights or their gain hold a NaN or an infinity");
        }

        return new Kernel(weights, outputs, (int)tensor.Shape[1], size, Bias: null);
    }
}
