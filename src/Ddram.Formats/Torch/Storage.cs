namespace Ddram.Formats.Torch;

/// <summary>The bytes behind one or more tensors. They stay in the file until a tensor is read.</summary>
/// <param name="type">PyTorch's class, such as FloatStorage.</param>
internal sealed class Storage(string type)
{
    public string Type => type;

    public int ElementSize { get; } =
        type switch
        {
            "DoubleStorage" or "LongStorage" => 8,
            "FloatStorage" or "IntStorage" => 4,
            "HalfStorage" or "BFloat16Storage" or "ShortStorage" => 2,
            "ByteStorage" or "CharStorage" or "BoolStorage" => 1,
            _ => throw new InvalidDataException(
                $"it holds tensors of a type that is not supported ({type[..Math.Min(type.Length, 60)]})."
            ),
        };

    /// <summary>It is set late, because a file gives the bytes after the tensors that use them.</summary>
    public Stream Data { get; set; } = Stream.Null;

    /// <summary>A CRC-32 that the data has not been checked against yet.</summary>
    public uint? Checksum { get; set; }

    /// <summary>The number of elements.</summary>
    public long Count => Data.Length / ElementSize;

    /// <summary>Fills the buffer with the elements from this one on.</summary>
    public void Read(long first, Span<byte> buffer)
    {
        if (Checksum is { } expected)
        {
            Data.Position = 0;
            Zip.CheckSum(Data, expected);
            Checksum = null;
        }

        Data.Position = first * ElementSize;
        if (Data.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false) < buffer.Length)
        {
            throw StreamReading.CutOff();
        }
    }
}
