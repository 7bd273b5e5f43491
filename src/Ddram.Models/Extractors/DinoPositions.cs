using System.Numerics.Tensors;
using Ddram.Models.Checkpoints;

namespace Ddram.Models.Extractors;

/// <summary>
/// DINOv2's position embedding, taken from the 37×37 grid that it was trained on to the 16×16 of a 224×224 image.
/// </summary>
internal static class DinoPositions
{
    public const int Grid = 16;

    private const int Trained = 37;

    /// <summary>A row for each token. The first is the class token plus its position.</summary>
    public static float[] Of(StateDict weights, int width)
    {
        var trained = weights.Take("pos_embed", 1, 1 + (Trained * Trained), width);
        var rows = new float[(1 + (Grid * Grid)) * width];
        TensorPrimitives.Add(weights.Take("cls_token", 1, 1, width), trained.AsSpan(0, width), rows);
        for (var cell = 0; cell < Grid * Grid; cell++)
        {
            var row = rows.AsSpan((1 + cell) * width, width);
            foreach (var y in Taps(cell / Grid))
            {
                foreach (var x in Taps(cell % Grid))
                {
                    var source = trained.AsSpan((1 + (y.Index * Trained) + x.Index) * width, width);
                    TensorPrimitives.MultiplyAdd(source, (float)(y.Weight * x.Weight), row, row);
                }
            }
        }

        return rows;
    }

    // The four cells that PyTorch's plain bicubic reads along one axis. DINOv2 adds 0.1 to the grid when it states the
    // scale factor, and that moves every sample.
    private static IEnumerable<(int Index, double Weight)> Taps(int output)
    {
        var position = ((output + 0.5) * Trained / (Grid + 0.1)) - 0.5;
        return Enumerable
            .Range((int)Math.Floor(position) - 1, 4)
            .Select(index => (Math.Clamp(index, 0, Trained - 1), Cubic(Math.Abs(index - position))));
    }

    // Keys' kernel with a = −0.75, for d up to 2.
    private static double Cubic(double d) =>
        d < 1 ? (d - 1) * ((1.25 * d * d) - d - 1) : -0.75 * (d - 1) * (d - 2) * (d - 2);
}
