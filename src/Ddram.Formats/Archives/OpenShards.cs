namespace Ddram.Formats.Archives;

/// <summary>
/// The shards of one set, as streams. There may be thousands, so only the latest few are really open, and the rest
/// open again when they are read. That holds after this is disposed of too.
/// </summary>
/// <param name="scratch">Where a compressed shard is unpacked to, for as long as it is open.</param>
internal sealed class OpenShards(Scratch scratch) : IDisposable
{
    private const int MostOpen = 4;

    // The one that was opened last comes last.
    private readonly List<(MemberFile Shard, Stream Content)> _open = [];

    /// <param name="inspect">May keep the stream, and need not dispose of it.</param>
    /// <exception cref="InvalidDataException">The shard cannot be read, or is refused. The message names it.</exception>
    public void Inspect(MemberFile shard, Action<Stream> inspect)
    {
        try
        {
            inspect(new ShardStream(this, shard));
        }
        catch (InvalidDataException error)
        {
            throw new InvalidDataException($"its shard '{shard.Name}' cannot be used: {error.Message}", error);
        }
    }

    public void Dispose()
    {
        lock (_open)
        {
            _open.ForEach(each => each.Content.Dispose());
            _open.Clear();
        }
    }

    private long LengthOf(MemberFile shard)
    {
        lock (_open)
        {
            return ContentOf(shard).Length;
        }
    }

    // The shards of an archive share its stream, and so take turns.
    private int Read(MemberFile shard, long position, Span<byte> buffer)
    {
        lock (_open)
        {
            var content = ContentOf(shard);
            content.Position = position;
            return content.Read(buffer);
        }
    }

    private Stream ContentOf(MemberFile shard)
    {
        foreach (var (open, content) in _open)
        {
            if (open == shard)
            {
                return content;
            }
        }

        if (_open.Count == MostOpen)
        {
            _open[0].Content.Dispose();
            _open.RemoveAt(0);
        }

        _open.Add((shard, OpenUnpacked(shard)));
        return _open[^1].Content;
    }

    private Stream OpenUnpacked(MemberFile shard)
    {
        if (!shard.ReadStart(Gzip.Magic.Length).AsSpan().SequenceEqual(Gzip.Magic))
        {
            return shard.Open(scratch);
        }

        using var packed = shard.Open(scratch);
        return Gzip.Unpack(packed, scratch);
    }

    private sealed class ShardStream(OpenShards shards, MemberFile shard) : SeekableStream
    {
        public override long Length { get; } = shards.LengthOf(shard);

        public override int Read(Span<byte> buffer)
        {
            var read = shards.Read(shard, Position, buffer);
            Position += read;
            return read;
        }
    }
}
