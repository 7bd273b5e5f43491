namespace Ddram.Models.Onnx;

/// <summary>Floating-point operations for one sample, in a user's graph whose layers are not known.</summary>
internal static class FlopGuess
{
    // In EDM's, DDPM's and DiT's networks alike, the average weight is used at about one pixel in six.
    public static double Of(ModelProto model, IReadOnlyList<int> shape)
    {
        var weights = model.Graph.Initializer.Sum(tensor =>
            Math.Abs(tensor.Dims.Take(16).Aggregate(1.0, (count, length) => count * int.CreateSaturating(length)))
        );
        var pixels = shape.Skip(1).Aggregate(1, (count, length) => count * length);
        return (2 * weights * Math.Max(1, pixels / 6.0)) + (pixels * shape[0]);
    }
}
