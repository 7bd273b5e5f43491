using System.Text;

namespace Ddram.Formats;

internal static class TextFile
{
    /// <summary>
    /// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. A code page is refused, since it cannot be
    /// told from another.
    /// </summary>
    /// <exception cref="InvalidDataException">The bytes are not such text.</exception>
    public static string Decode(ReadOnlySpan<byte> bytes)
    {
        // Without a mark, the zero bytes of the first character tell the encoding.
        var encoding = bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] or [not 0, 0, 0, 0, ..] => Encoding.UTF32,
            [0, 0, 0xFE, 0xFF, ..] or [0, 0, 0, not 0, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => Encoding.UTF8,
        };

        // Old Windows tools end a file with Ctrl-Z.
        var text = encoding.GetString(bytes).TrimStart('\uFEFF').TrimEnd('\u001A').ReplaceLineEndings("\n");
        var bad = text.AsSpan().IndexOfAny('\uFFFD', '\0');
        if (bad >= 0)
        {
            var line = text.AsSpan(0, bad).Count('\n') + 1;
            throw new InvalidDataException($"line {line} is not UTF-8 text. Save the file as UTF-8.");
        }

        return text;
    }
}
