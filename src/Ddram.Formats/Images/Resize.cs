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

    /// <summary>Antialiased bilinear resizing, as in torchmetrics.</summary>
    Torchmetrics,
}

internal static class ResizeNames
{
    /// <summary>As in a job, a flag, a result and a file of statistics.</summary>
    public static string Name(this Resize resize) => resize.ToString().ToLowerInvariant();

    /// <summary>Null unless the text is such a name.</summary>
    public static Resize? Find(string? name) =>
        Enum.GetValues<Resize>().Cast<Resize?>().FirstOrDefault(resize => resize?.Name() == name);
}
