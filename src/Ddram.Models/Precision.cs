using System.Diagnostics.CodeAnalysis;

namespace Ddram.Models;

/// <summary>The number type of a converted model's convolutions and linear layers.</summary>
[SuppressMessage("Naming", "CA1720", Justification = "These are the job file's own words.")]
public enum Precision
{
    /// <summary>Everything in float32.</summary>
    Float32,

    /// <summary>Faster on a GPU. Norms, softmax, the embedding and the sampler's state stay in float32.</summary>
    Float16,

    /// <summary>
    /// Float32, but an NVIDIA GPU may round the factors of its products to 10 bits, as PyTorch lets it for
    /// convolutions. On any other device it is <see cref="Float32"/>.
    /// </summary>
    Tf32,
}
