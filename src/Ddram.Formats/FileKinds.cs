using Ddram.Formats.Numpy;

namespace Ddram.Formats;

internal enum FileKind
{
    Other,
    Json,
    Zip,
    Npy,
    Pickle,
    Safetensors,
}

/// <summary>Tells files apart by their first bytes, since a stored file has no name and a user's may have the wrong one.</summary>
internal static class FileKinds
{
    /// <summary>Leaves the stream where it was.</summary>
    /// <exception cref="InvalidDataException">The file is one of the things that a failed download leaves.</exception>
    public static FileKind Of(Stream stream)
    {
        Span<byte> start = stackalloc byte[256];
        start = start[..stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)];
        stream.Seek(-start.Length, SeekOrigin.Current);

        // White space, byte-order marks and the zero bytes of UTF-16.
        ReadOnlySpan<byte> padding = [(byte)' ', (byte)'\t', (byte)'\r', (byte)'\n', 0, 0xEF, 0xBB, 0xBF, 0xFF, 0xFE];
        return start switch
        {
            [] => throw new InvalidDataException("it is empty."),

            // The length of its JSON comes first, and may look like any of the marks below.
            [_, _, _, _, 0, 0, 0, 0, (byte)'{', ..] => FileKind.Safetensors,
            [(byte)'P', (byte)'K', 3 or 5, ..] => FileKind.Zip,
            [0x80, >= 2 and <= 5, ..] => FileKind.Pickle,
            [0x1F, 0x8B, ..] => throw new InvalidDataException("it is compressed with gzip. Unpack it first."),
            _ when start.StartsWith(Npy.Magic) => FileKind.Npy,
            _ when start.StartsWith("version https://git-lfs"u8) => throw new InvalidDataException(
                "it is a Git LFS pointer, not the file itself. Run 'git lfs pull'."
            ),
            _ => start.TrimStart(padding) switch
            {
                [(byte)'<', ..] => throw new InvalidDataException(
                    "it is a web page, such as a log-in or error page that was saved in place of the download. Get the file again."
                ),
                [(byte)'{' or (byte)'/', ..] => FileKind.Json,
                _ => FileKind.Other,
            },
        };
    }
}
