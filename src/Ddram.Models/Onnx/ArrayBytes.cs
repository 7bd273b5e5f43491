using System.Buffers;
using System.Runtime.InteropServices;

namespace Ddram.Models.Onnx;

/// <summary>An array of numbers seen as bytes, so that gigabytes of weights enter a graph without a copy.</summary>
internal sealed class ArrayBytes<T>(T[] values) : MemoryManager<byte>
    where T : unmanaged
{
    public override Span<byte> GetSpan() => MemoryMarshal.AsBytes(values.AsSpan());

    public override unsafe MemoryHandle Pin(int elementIndex = 0)
    {
        var handle = GCHandle.Alloc(values, GCHandleType.Pinned);
        return new MemoryHandle((byte*)handle.AddrOfPinnedObject() + elementIndex, handle);
    }

    // Disposing the handle that Pin gave frees the pin, and nothing else is held.
    public override void Unpin() { }

    protected override void Dispose(bool disposing) { }
}
