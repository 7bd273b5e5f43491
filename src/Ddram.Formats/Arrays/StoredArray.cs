using System.Runtime.InteropServices;
using Ddram.Formats.Numpy;
using Ddram.Formats.Torch;

namespace Ddram.Formats.Arrays;

/// <summary>
/// An array of numbers in a file, read a few rows at a time, so that its size does not matter. A row is all that lies
/// under one index of the first axis.
/// </summary>
internal sealed class StoredArray
{
    // Far past any real file. It keeps every offset within a long.
    private const double MaxBytes = 1e15;

    private readonly Func<long, int, byte[]> _readRows;

    private StoredArray(NumberType type, long[] shape, Func<long, int, byte[]> readRows)
    {
        if (shape.Aggregate((double)type.Size, (bytes, length) => bytes * Math.Max(1, length)) > MaxBytes)
        {
            throw StreamReading.CutOff();
        }

        Type = type;
        Shape = shape;
        _readRows = readRows;
    }

    public NumberType Type { get; }

    public long[] Shape { get; }

    public long Bytes => Strides.Count(Shape) * Type.Size;

    /// <summary>Reads the whole array through and checks it against its checksum, where the file has one.</summary>
    public Action Verify { get; private init; } = () => { };

    /// <summary>An array whose elements lie one after another.</summary>
    /// <param name="header">Its type, shape and order.</param>
    /// <param name="available">The bytes that the file has for the elements.</param>
    /// <param name="read">Gives some of those bytes, from their offset and count.</param>
    /// <exception cref="InvalidDataException">It is cut off, or is not of plain numbers.</exception>
    public static StoredArray Of(
        NumpyArray header,
        long available,
        Func<long, long, byte[]> read,
        Action? verify = null
    )
    {
        var type = NumberType.Parse(header.Type);
        var rowBytes = Strides.Count(header.Shape.AsSpan(Math.Min(1, header.Shape.Length))) * type.Size;
        var readRows = header.FortranOrder
            ? FortranRows(header, read)
            : (first, count) => read(first * rowBytes, count * rowBytes);
        var array = new StoredArray(type, header.Shape, readRows) { Verify = verify ?? (() => { }) };
        if (array.Bytes > available)
        {
            throw StreamReading.CutOff();
        }

        return array;
    }

    /// <summary>An array that is in memory already.</summary>
    public static StoredArray Of(NumpyArray array) =>
        Of(array, array.Data.Length, (offset, count) => array.Data.AsSpan((int)offset, (int)count).ToArray());

    /// <summary>An array that starts where the stream is, and goes on to its end.</summary>
    public static StoredArray Of(NumpyArray header, Stream stream)
    {
        var start = stream.Position;
        return Of(header, stream.Length - start, (offset, count) => stream.ReadAt(start + offset, count));
    }

    /// <param name="file">The stream that the tensor lies in. Its readers take turns by locking it.</param>
    public static StoredArray Of(Tensor tensor, Stream file)
    {
        var (type, read) = ReaderOf(tensor);
        return new StoredArray(NumberType.Parse(type), tensor.Shape, (first, count) =>
        {
            lock (file)
            {
                return read(tensor.Slice(first, count));
            }
        })
        {
            // Reading the last row checks the storage's checksum and length.
            Verify = () =>
            {
                lock (file)
                {
                    read(tensor.Shape is [> 0 and var rows, ..] ? tensor.Slice(rows - 1, 1) : tensor);
                }
            },
        };
    }

    /// <summary>Reads a whole tensor.</summary>
    public static NumpyArray ToNumpy(Tensor tensor)
    {
        var (type, read) = ReaderOf(tensor);
        return new NumpyArray(type, tensor.Shape, read(tensor));
    }

    /// <summary>The elements of some rows, as they are stored but in C order. Several threads may call it.</summary>
    /// <exception cref="InvalidDataException">The file is cut off or damaged.</exception>
    public byte[] ReadRows(long first, int count) => _readRows(first, count);

    /// <summary>Its type and shape, for a message.</summary>
    public override string ToString() => $"{Type} of shape ({string.Join(", ", Shape)})";

    /// <summary>numpy's name for a tensor's type, and how to get its elements in that type.</summary>
    private static (string Type, Func<Tensor, byte[]> Read) ReaderOf(Tensor tensor)
    {
        // numpy has no bfloat16.
        if (tensor.Type == "BFloat16Storage")
        {
            return ("<f4", part => MemoryMarshal.AsBytes(part.ToFloats().AsSpan()).ToArray());
        }

        var type = tensor.Type switch
        {
            "DoubleStorage" => "<f8",
            "FloatStorage" => "<f4",
            "HalfStorage" => "<f2",
            "LongStorage" => "<i8",
            "IntStorage" => "<i4",
            "ShortStorage" => "<i2",
            "CharStorage" => "|i1",
            "BoolStorage" => "|b1",
            _ => "|u1",
        };
        return (type, part => part.ToBytes());
    }

    // In Fortran's order each row is spread over the whole file, so the file is held in memory.
    private static Func<long, int, byte[]> FortranRows(NumpyArray header, Func<long, long, byte[]> read)
    {
        var whole = new Lazy<byte[]>(() => read(0, NumpyArray.ByteCount(header.Type, header.Shape)));
        return (first, count) =>
        {
            // An element's own bytes are gathered as one more axis.
            var size = NumberType.Parse(header.Type).Size;
            long[] shape = [count, .. header.Shape[1..], size];
            long[] strides = [.. Strides.OfFortran(header.Shape).Select(stride => stride * size), 1];
            return Strides.Gather<byte>(whole.Value, first * size, shape, strides);
        };
    }
}
