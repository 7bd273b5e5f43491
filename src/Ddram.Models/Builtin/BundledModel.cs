namespace Ddram.Models;

/// <summary>The files of <c>builtin:fashion</c>: a small model of Fashion-MNIST, for trying things out.</summary>
public static class BundledModel
{
    /// <summary>For <see cref="Denoiser.Load(Stream)"/>.</summary>
    public static Stream OpenDenoiser() => Open("denoiser.onnx");

    /// <summary>For <see cref="Extractor.Load(Stream)"/>.</summary>
    public static Stream OpenExtractor() => Open("extractor.onnx");

    /// <summary>For <see cref="Reference.Load"/>.</summary>
    public static Stream OpenReference() => Open("reference.npz");

    private static Stream Open(string file) =>
        typeof(BundledModel).Assembly.GetManifestResourceStream($"fashion/{file}")
        ?? throw new FileNotFoundException($"This build lacks {file}.");
}
