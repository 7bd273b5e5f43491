namespace Ddram.Formats.Images;

/// <summary>
/// How images are brought to Inception's 299×299. Tools differ in this, and their distances cannot be compared.
/// </summary>
internal enum Resize
{
    /// <summary>TensorFlow 1's bilinear resizing, as in ADM, EDM and torch-fidelity. It is the default.</summary>
    Tensorflow,

    /// <summary>PyTorch's bilinear resizing, as in pytorch-fid.</summary>
    Pytorch,

    /// <summary>Antialiased bicubic resizing, as in clean-fid.</summary>
    Clean,
}
