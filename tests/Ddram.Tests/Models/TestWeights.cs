using System.IO.Compression;

namespace Ddram.Tests.Models;

/// <summary>Weight files in the published layouts, with random values.</summary>
internal static class TestWeights
{
    /// <param name="name">inception or dinov2-vits14.</param>
    public static byte[] Bytes(string name)
    {
        using var packed = new GZipStream(
            File.OpenRead(Repository.Data($"extractors/{name}.pth.gz")),
            CompressionMode.Decompress
        );
        using var file = new MemoryStream();
        packed.CopyTo(file);
        return file.ToArray();
    }
}
