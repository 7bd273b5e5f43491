using System.Numerics;
using CsCheck;

namespace Ddram.Tests.Formats;

/// <summary>A tensor to be saved.</summary>
/// <param name="Storage">Whole numbers below 128, which every element type holds exactly.</param>
internal sealed record View(string Type, int[] Storage, long Offset, long[] Shape, long[] Strides)
{
    public static View Zeros(params long[] shape) =>
        new("FloatStorage", new int[Ddram.Formats.Strides.Count(shape)], 0, shape, Ddram.Formats.Strides.Of(shape));

    public float[] Expected() =>
        [
            .. TestTensors
                .Indices(Shape)
                .Select(index => (float)Storage[Offset + index.Zip(Strides, (i, stride) => i * stride).Sum()]),
        ];

    public byte[] Bytes() =>
        [
            .. Storage.SelectMany(value =>
                Type switch
                {
                    "DoubleStorage" => BitConverter.GetBytes((double)value),
                    "FloatStorage" => BitConverter.GetBytes((float)value),
                    "HalfStorage" => BitConverter.GetBytes((Half)value),
                    "BFloat16Storage" => BitConverter.GetBytes((float)value)[2..],
                    "LongStorage" => BitConverter.GetBytes((long)value),
                    "IntStorage" => BitConverter.GetBytes(value),
                    "ShortStorage" => BitConverter.GetBytes((short)value),
                    _ => [(byte)value],
                }
            ),
        ];
}

/// <summary>Random tensors, and the two forms in which <c>torch.save</c> writes a value that holds some.</summary>
internal static class TestTensors
{
    /// <summary>Their strides may skip, overlap or be 0.</summary>
    public static Gen<View> Views { get; } =
        from type in Gen.OneOf("Double", "Float", "Half", "BFloat16", "Long", "Int", "Short", "Char", "Byte")
        from shape in Gen.Long[0, 4].Array[0, 3]
        from strides in Gen.Long[0, 6].Array[shape.Length]
        from offset in Gen.Long[0, 9]
        from storage in Gen.Int[0, 127].Array[64]
        select new View($"{type}Storage", storage, offset, shape, strides);

    /// <summary>Every index of a shape, in C order.</summary>
    public static IEnumerable<long[]> Indices(long[] shape) =>
        shape.Aggregate<long, IEnumerable<long[]>>(
            [
                [],
            ],
            (outer, length) =>
                outer.SelectMany(_ => Enumerable.Range(0, (int)length), (index, i) => (long[])[.. index, i])
        );

    public static byte[] ZipFile(object value)
    {
        var pickler = new Pickler(2);
        var pickle = pickler.Dump(value);
        return TestZips.Deflated([
            ("archive/data.pkl", pickle),
            .. pickler.Views.Select((view, key) => ($"archive/data/{key}", view.Bytes())),
        ]);
    }

    public static byte[] LegacyFile(object value)
    {
        var pickler = new Pickler(2);
        return
        [
            .. pickler.Dump((BigInteger)new UInt128(0x1950, 0xA86A20F9469CFC6C)),
            .. pickler.Dump(1001L),
            .. pickler.Dump(Pickler.Dict(("little_endian", true))),
            .. pickler.Dump(value),
            .. pickler.Dump(pickler.Views.Select((_, key) => (object?)$"{key}").ToList()),
            .. pickler.Views.SelectMany(view => BitConverter.GetBytes((long)view.Storage.Length).Concat(view.Bytes())),
        ];
    }
}
