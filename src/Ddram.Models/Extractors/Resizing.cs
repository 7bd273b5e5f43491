using Ddram.Models.Onnx;
using Ddram.Sampling.Inputs;

namespace Ddram.Models.Extractors;

/// <summary>
/// Resizes N×C×H×W images to a square by a matrix product on each axis. The graph works the matrices out from H and W,
/// so one file takes any size. Each output's weights sum to 1, so a shift or scale of the values can be done first, on
/// the image as it came.
/// </summary>
internal static class Resizing
{
    /// <summary>
    /// As TensorFlow 1: output o reads position o·in/out, with no half-pixel shift and no antialiasing.
    /// </summary>
    public static Value TensorflowBilinear(Value images, int side) =>
        Resize(images, side, axis => Linear(axis, axis.Outputs * axis.Step));

    /// <summary>As PyTorch without antialiasing: the centres of the pixels are lined up.</summary>
    public static Value PytorchBilinear(Value images, int side) =>
        Resize(images, side, axis => Linear(axis, (axis.Centres + -0.5).Apply("Relu")));

    /// <summary>As PyTorch and PIL: Keys' cubic with a = −0.5, widened when shrinking, and cut at the edges.</summary>
    public static Value AntialiasedBicubic(Value images, int side) => Resize(images, side, Cubic);

    /// <summary>As PyTorch with antialiasing: a triangle, widened when shrinking, and cut at the edges.</summary>
    public static Value AntialiasedBilinear(Value images, int side) =>
        Resize(images, side, axis => SummingToOne(Ramp(1, WidenedDistance(axis))));

    /// <summary>Each position is shared between the two inputs around it.</summary>
    private static Value Linear(Axis axis, Value positions)
    {
        var inside = positions.Graph.Node("Min", [positions, axis.Length + -1]);
        return Ramp(1, (axis.Inputs - inside).Apply("Abs"));
    }

    /// <summary>From each output to each input, in the pixels of whichever of the two images has fewer.</summary>
    private static Value WidenedDistance(Axis axis)
    {
        var graph = axis.Step.Graph;
        return (axis.Inputs + 0.5 - axis.Centres).Apply("Abs") / graph.Node("Max", [axis.Step, graph.Constant([1f])]);
    }

    private static Value SummingToOne(Value weights) => weights / weights.Sum(1, keep: true);

    private static Value Cubic(Axis axis)
    {
        var distance = WidenedDistance(axis);

        // With u = (2 − d)₊ and v = (1 − d)₊, both pieces of the cubic are u²(u − 1)/2 + v²(1 − 2v).
        var u = Ramp(2, distance);
        var v = Ramp(1, distance);
        return SummingToOne((u * u * (u + -1) * 0.5) + (v * v * ((v * -2) + 1)));
    }

    /// <param name="weigh">Gives an axis's matrix, with a row for each output and a column for each input.</param>
    private static Value Resize(Value images, int side, Func<Axis, Value> weigh)
    {
        var graph = images.Graph;
        return graph.In("resize", () =>
        {
            var outputs = graph.Constant([.. Enumerable.Range(0, side).Select(index => (float)index)], side, 1);
            Value MatrixOf(int axis)
            {
                var length = graph.Node("Gather", [images.Apply("Shape"), graph.Index(axis)]).Cast(ElementType.Float32);
                var inputs = graph.Node("Range", [graph.Constant([0f]), length, graph.Constant([1f])]);
                return weigh(new Axis(inputs, outputs, length, length / graph.Constant([side])));
            }

            var down = MatrixOf(2);
            var across = MatrixOf(3).Apply("Transpose");
            return graph.Node("MatMul", [down, graph.Node("MatMul", [images, across])]);
        });
    }

    /// <summary>max(0, end − distance).</summary>
    private static Value Ramp(float end, Value distance) => (distance.Graph.Constant([end]) - distance).Apply("Relu");

    /// <param name="Inputs">The indices of the input pixels, as a row.</param>
    /// <param name="Outputs">The indices of the output pixels, as a column.</param>
    /// <param name="Length">The number of inputs.</param>
    /// <param name="Step">Inputs for each output.</param>
    private sealed record Axis(Value Inputs, Value Outputs, Value Length, Value Step)
    {
        /// <summary>Where each output pixel's centre lies, measured from the edge of the input.</summary>
        public Value Centres => (Outputs + 0.5) * Step;
    }
}
