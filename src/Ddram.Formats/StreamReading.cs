namespace Ddram.Formats;

internal static class StreamReading
{
    /// <summary>Reads a length that a file states. Memory grows only as the bytes arrive, so a false length costs nothing.</summary>
    /// <exception cref="InvalidDataException">The stream ends first.</exception>
    public static byte[] ReadStated(this Stream stream, long count)
    {
        if (count < 0 || count > Array.MaxLength || (stream.CanSeek && count > stream.Length - stream.Position))
        {
            throw CutOff();
        }

        var bytes = new byte[stream.CanSeek ? count : Math.Min(count, 1 << 20)];
        for (var filled = 0; filled < count; filled = bytes.Length)
        {
            if (filled > 0)
            {
                Array.Resize(ref bytes, (int)Math.Min(count, 8L * filled));
            }

            if (
                stream.ReadAtLeast(bytes.AsSpan(filled), bytes.Length - filled, throwOnEndOfStream: false)
                < bytes.Length - filled
            )
            {
                throw CutOff();
            }
        }

        return bytes;
    }

    /// <summary>Refuses a model or a pickle that is more than one array, or one Protocol Buffers message, can hold.</summary>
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
}
