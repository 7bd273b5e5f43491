using System.Runtime.InteropServices;
using Ddram.Jobs;
using Ddram.Jobs.Resolved;
using Ddram.Jobs.Results;
using Ddram.Models;
using Ddram.Shared.Storage;

namespace Ddram.Worker.Compute;

/// <summary>
/// Turns what the device computed into the parts of a chunk, each with a header that says who made it.
/// </summary>
internal sealed class ChunkParts(Device device)
{
    public static byte[] BytesOf(float[] values) => MemoryMarshal.AsBytes(values.AsSpan()).ToArray();

    /// <param name="rows">One for each of the chunk's seeds, laid end to end.</param>
    public static ulong? FirstSeedNotFinite(float[] rows, Chunk chunk)
    {
        var index = Array.FindIndex(rows, value => !float.IsFinite(value));
        var rowLength = rows.Length / chunk.Seeds.Count;
        return index < 0 ? null : chunk.Seeds.All.ElementAt(index / rowLength);
    }

    public ChunkPart Create(string key, byte[] values, string samplesSha256, TimeSpan elapsed, int batch)
    {
        var madeBy = new Provenance(device.Name, batch, Versions.Product, Device.RuntimeVersion);
        return new ChunkPart(new ChunkHeader(key, samplesSha256, elapsed.TotalSeconds, madeBy), values);
    }
}
