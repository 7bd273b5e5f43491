namespace Ddram.Models;

/// <summary>How the state of a latent model becomes an image.</summary>
/// <param name="DecoderName">The decoder that goes with the model, to suggest to a user who gave none.</param>
internal sealed record LatentSpace(string DecoderName)
{
    /// <summary>
    /// The state is Scale·latent + Bias in each channel. If these are null, the decoder's settings say.
    /// </summary>
    public float[]? Scale { get; init; }

    /// <inheritdoc cref="Scale"/>
    public float[]? Bias { get; init; }

    /// <summary>Whether the images that were encoded ran from 0 to 1, and not from −1 to 1.</summary>
    public bool ImagesStartAtZero { get; init; }

    /// <summary>Whether samples with this many channels cannot be pictures, which are grey or colour.</summary>
    public static bool IsImpliedBy(int channels) => channels is not (1 or 3);

    public static string OnHuggingFace(string repository) => $"https://huggingface.co/{repository}";

    public bool Fits(int channels)
    {
        if (Scale is null || Bias is null)
        {
            return Scale is null && Bias is null;
        }

        return Scale.Length == channels
            && Bias.Length == channels
            && Scale.All(float.IsNormal)
            && Bias.All(float.IsFinite);
    }
}
