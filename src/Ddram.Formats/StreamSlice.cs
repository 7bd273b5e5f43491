namespace Ddram.Formats;

/// <summary>
/// A stretch of a seekable stream, to be read as a stream of its own. Slices of one source keep separate positions,
/// but only one thread may read them at a time. Disposing a slice leaves the source open.
/// </summary>
internal sealed class StreamSlice : SeekableStream
{
    private readonly Stream _source;
    private readonly long _start;

    /// <exception cref="InvalidDataException">The stretch does not lie within the source.</exception>
    public StreamSlice(Stream source, long start, long length)
    {
        if (start < 0 || length < 0 || length > source.Length - start)
        {
            throw StreamReading.CutOff();
        }

        // A slice of a slice reads straight from the source of both.
        var outer = source as StreamSlice;
        _source = outer?._source ?? source;
        _start = (outer?._start ?? 0) + start;
        Length = length;
    }

    public override long Length { get; }

    /// <summary>All that follows a stream's present position.</summary>
    public static StreamSlice RestOf(Stream source) => new(source, source.Position, source.Length - source.Position);

    /// <summary>Steps over the next bytes without reading them, and gives them as a slice.</summary>
    public StreamSlice Skip(long count)
    {
        var skipped = new StreamSlice(this, Position, count);
        Position += count;
        return skipped;
    }

    public override int Read(Span<byte> buffer)
    {
        var count = (int)Math.Clamp(Length - Position, 0, buffer.Length);
        if (count == 0)
        {
            return 0;
        }

        // Seeking may cost a call to the system, and a pickle is read a few bytes at a time.
        if (_source.Position != _start + Position)
        {
            _source.Position = _start + Position;
        }

        var read = _source.Read(buffer[..count]);
        Position += read;
        return read;
    }
}
