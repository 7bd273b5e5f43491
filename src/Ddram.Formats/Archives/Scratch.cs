namespace Ddram.Formats.Archives;

/// <summary>Where compressed data is unpacked to, when it has to be read out of order.</summary>
/// <param name="Create">Makes an empty file that can be read and written, and that goes when it is closed.</param>
internal sealed record Scratch(Func<Stream> Create)
{
    public static Scratch InTemporaryFolder { get; } =
        new(() =>
            new FileStream(
                Path.GetTempFileName(),
                FileMode.Open,
                FileAccess.ReadWrite,
                FileShare.None,
                bufferSize: 4096,
                FileOptions.DeleteOnClose
            )
        );
}
