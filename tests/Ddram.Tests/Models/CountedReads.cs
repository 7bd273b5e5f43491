namespace Ddram.Tests.Models;

/// <summary>A file that counts how much of it is read.</summary>
internal sealed class CountedReads(byte[] file) : MemoryStream(file)
{
    public long BytesRead { get; private set; }

    // In a derived MemoryStream, reading into a span comes here too.
    public override int Read(byte[] buffer, int offset, int count)
    {
        var read = base.Read(buffer, offset, count);
        BytesRead += read;
        return read;
    }
}
