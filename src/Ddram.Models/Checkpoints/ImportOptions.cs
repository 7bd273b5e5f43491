namespace Ddram.Models.Checkpoints;

/// <param name="Rewrites">Whether to fold scales and biases and reorder resampling. Off, the graph follows the PyTorch code, as a baseline.</param>
/// <param name="KeepsWeights">Off, the graph is only checked and described.</param>
internal sealed record ImportOptions(
    Precision Precision = Precision.Float32,
    bool Rewrites = true,
    bool KeepsWeights = true
)
{
    /// <param name="precision">As a job has it.</param>
    public static ImportOptions Named(string? precision) =>
        new(precision is null ? Precision.Float32 : Enum.Parse<Precision>(precision, ignoreCase: true));
}
