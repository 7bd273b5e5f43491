using Ddram.Models.Onnx;

namespace Ddram.Models.Extractors;

/// <summary>
/// Resizes N×C×H×W images to a square by a matrix product on each axis. The graph works the matrices out from H and W, so one file
/// takes any size. Each output's weights sum to 1, so a shift or scale of the values can be done first, on the image as it came.
/// </summary>
internal static class Resizing
{
    /// <summary>As TensorFlow 1: output o reads position o·in/out, with no half-pixel shift and no antialiasing.</summary>
    public static Value Bilinear(Value images, int side) => Resize(images, side, (inputs, outputs, length, step) =>
        {
            var positions = images.Graph.Node("Min", [outputs * step, length + -1]);
            return Ramp(1, (inputs - positions).Apply("Abs"));
        });

    /// <summary>As PyTorch and PIL: Keys' cubic with a = −0.5, widened when shrinking, and cut at the edges.</summary>
    public static Value AntialiasedBicubic(Value images, int side) => Resize(images, side, (inputs, outputs, _, step) =>
        {
            var graph = images.Graph;
            var distance =
                (inputs + 0.5 - ((outputs + 0.5) * step)).Apply("Abs")
                / graph.Node("Max", [step, graph.Constant([1f])]);

            // With u = (2 − d)₊ and v = (1 − d)₊, both pieces of the cubic are u²(u − 1)/2 + v²(1 − 2v).
            var (u, v) = (Ramp(2, distance), Ramp(1, distance));
            var weights = (u * u * (u + -1) * 0.5) + (v * v * ((v * -2) + 1));
            return weights / weights.Sum(1, keep: true);
        });

    /// <param name="weigh">Gives the out × in matrix from a row of input indices, a column of output indices, in, and in/out.</param>
    private static Value Resize(Value images, int side, Func<Value, Value, Value, Value, Value> weigh) =>
        images.Graph.In("resize", () =>
        {
            var graph = images.Graph;
            var outputs = graph.Constant([.. Enumerable.Range(0, side).Select(index => (float)index)], side, 1);
            Value Matrix(int axis)
            {
                var length = graph
                    .Node("Gather", [images.Apply("Shape"), graph.Index(axis)])
                    .Apply("Cast", ("to", (int)ElementType.Float32));
                var inputs = graph.Node("Range", [graph.Constant([0f]), length, graph.Constant([1f])]);
                return weigh(inputs, outputs, length, length / graph.Constant([side]));
            }

            return graph.Node("MatMul", [Matrix(2), graph.Node("MatMul", [images, Matrix(3).Apply("Transpose")])]);
        });

    private static Value Ramp(float end, Value distance) => (distance.Graph.Constant([end]) - distance).Apply("Relu");
}
