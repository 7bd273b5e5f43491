namespace Ddram.Formats.Archives;

/// <summary>
/// Reads any part of a compressed zip entry, which by itself can be read only from its start. It serves one call at a
/// time.
/// </summary>
/// <remarks>
/// Reads that go forward, as a set's chunks mostly do, share one pass and need no disk. The first read that goes far
/// back starts a second pass, which keeps a copy on disk. So there is never a third.
/// </remarks>
/// <param name="open">Starts unpacking the entry.</param>
internal sealed class UnpackedEntry(Func<Stream> open, Scratch scratch) : IDisposable
{
    // Starting again is cheaper than a copy while so little has been unpacked in vain.
    private const long MaxWastedBytes = 4 << 20;
    private const int BlockBytes = 1 << 16;

    private Stream? _content;
    private Stream? _copy;
    private long _unpacked;
    private long _wasted;

    /// <exception cref="InvalidDataException">The entry is cut off or damaged.</exception>
    public byte[] Read(long offset, long count)
    {
        if (offset < _unpacked && _copy is null)
        {
            StartAgain();
        }

        try
        {
            return ReadForward(offset, count);
        }
        catch
        {
            // A read that failed part of the way has lost its place, so the next one starts afresh.
            Dispose();
            _content = null;
            _copy = null;
            _unpacked = 0;
            throw;
        }
    }

    public void Dispose()
    {
        _content?.Dispose();
        _copy?.Dispose();
    }

    private byte[] ReadForward(long offset, long count)
    {
        _content ??= open();
        if (_copy is not null)
        {
            UnpackTo(_content, offset + count);
            return _copy.ReadAt(offset, count);
        }

        UnpackTo(_content, offset);
        var bytes = _content.ReadStated(count);
        _unpacked += count;
        return bytes;
    }

    private void StartAgain()
    {
        _wasted += _unpacked;
        _unpacked = 0;
        _content?.Dispose();
        _content = null;
        if (_wasted > MaxWastedBytes)
        {
            _copy = scratch.Create();
        }
    }

    private void UnpackTo(Stream content, long end)
    {
        var block = new byte[Math.Clamp(end - _unpacked, 0, BlockBytes)];
        _copy?.Seek(0, SeekOrigin.End);
        while (_unpacked < end)
        {
            var part = block.AsSpan(0, (int)Math.Min(block.Length, end - _unpacked));
            content.Fill(part);
            _copy?.Write(part);
            _unpacked += part.Length;
        }
    }
}
