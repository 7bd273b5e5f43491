namespace Ddram.Formats;

internal static class StreamReading
{
    /// <summary>
    /// Reads a length that a file states. Memory grows only as the bytes arrive, so a false length costs nothing.
    /// </summary>
    /// <exception cref="InvalidDataException">The stream ends first.</exception>
    public static byte[] ReadStated(this Stream stream, long count)
    {
        var isPastEnd = stream.CanSeek && count > stream.Length - stream.Position;
        if (count < 0 || count > Array.MaxLength || isPastEnd)
        {
            throw CutOff();
        }

        var bytes = new byte[stream.CanSeek ? count : Math.Min(count, 1 << 20)];
        stream.Fill(bytes);
        while (bytes.Length < count)
        {
            var filled = bytes.Length;
            Array.Resize(ref bytes, (int)Math.Min(count, 8L * filled));
            stream.Fill(bytes.AsSpan(filled));
        }

        return bytes;
    }

    /// <exception cref="InvalidDataException">The stream ends first.</exception>
    public static void Fill(this Stream stream, Span<byte> target)
    {
        if (stream.ReadAtLeast(target, target.Length, throwOnEndOfStream: false) < target.Length)
        {
            throw CutOff();
        }
    }

    /// <summary>The next bytes, or as many of them as there are.</summary>
    public static byte[] ReadUpTo(this Stream stream, int count)
    {
        var bytes = new byte[count];
        return bytes[..stream.ReadAtLeast(bytes, count, throwOnEndOfStream: false)];
    }

    /// <summary>Reads from a position, in a stream that several threads share.</summary>
    /// <exception cref="InvalidDataException">The stream ends first.</exception>
    public static byte[] ReadAt(this Stream stream, long position, long count)
    {
        lock (stream)
        {
            if (position < 0 || position > stream.Length)
            {
                throw CutOff();
            }

            stream.Position = position;
            return stream.ReadStated(count);
        }
    }

    /// <summary>
    /// Refuses a model or a pickle that is more than one array, or one Protocol Buffers message, can hold.
    /// </summary>
    public static void RequireUnder2GB(this Stream stream)
    {
        if (stream.Length - stream.Position > Array.MaxLength)
        {
            throw new InvalidDataException(
                $"it takes {stream.Length - stream.Position:N0} bytes, and the limit is 2 GB."
            );
        }
    }

    public static InvalidDataException CutOff() =>
        new("it ends too soon, like a download that was cut off. Get the file again.");

    /// <summary>For a file that was appended to, of which only one part would be read.</summary>
    public static InvalidDataException SeveralInOne(string parts) =>
        new($"it holds several {parts}, saved one after another. Join their contents, and save those once.");
}
