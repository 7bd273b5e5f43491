using System.Text;
using CsCheck;
using Ddram.Formats.Numpy;
using Ddram.Tests.Fuzzing;
using Ddram.Tests.Metrics;

namespace Ddram.Tests.Formats;

public sealed class NumpyTests
{
    private static readonly Gen<(long[] Shape, double[] Values)> Arrays =
        from shape in Gen.Long[0, 4].Array[0, 4]
        from values in Gen.Int[0, 255].Select(value => (double)value).Array[
            (int)shape.Aggregate(1L, (count, length) => count * length)
        ]
        select (shape, values);

    [Fact]
    public void An_array_reads_back_in_any_element_type_byte_order_and_layout() =>
        Assert.All(
            Seeded.Draw(
                Gen.Select(Arrays, Gen.OneOf("f8", "f4", "f2", "i8", "i4", "u1"), Gen.OneOf('<', '>'), Gen.Bool),
                500
            ),
            drawn =>
            {
                var ((shape, values), type, order, fortran) = drawn;

                // Fortran's order sorts by the last index first.
                var stored = fortran
                    ? TestTensors
                        .Indices(shape)
                        .Zip(values)
                        .OrderBy(item => string.Concat(item.First.Reverse()), StringComparer.Ordinal)
                        .Select(item => item.Second)
                    : values;
                byte[] data =
                [
                    .. stored
                        .Select(value => Element(type, value))
                        .SelectMany(bytes => order == '>' ? bytes.Reverse() : bytes),
                ];

                Assert.Equal(
                    values,
                    Read($"'{order}{type}'", $"({string.Concat(shape.Select(length => $"{length},"))})", data, fortran)
                );
            }
        );

    [Fact]
    public void Named_arrays_read_back_from_an_npz_whether_it_is_stored_or_deflated() =>
        Assert.All(Seeded.Draw(Arrays.Array[1, 4], 100), arrays =>
        {
            var stored = new MemoryStream();
            Npz.Write(
                stored,
                [.. arrays.Select((array, index) => ($"größe {index}", NumpyArray.Of(array.Values, array.Shape)))]
            );

            Assert.All([stored.ToArray(), TestZips.Deflated(TestZips.Entries(stored.ToArray()))], file =>
            {
                using var npz = new Npz(new MemoryStream(file));
                Assert.Equal(arrays.Select((_, index) => $"größe {index}"), npz.Names);
                Assert.Equal(arrays.Select(array => array.Shape), npz.Names.Select(name => npz.Find(name)!.Shape));
                Assert.Equal(
                    arrays.Select(array => array.Values),
                    npz.Names.Select(name => npz.Find(name)!.ToDoubles())
                );
            });
        });

    [Theory]
    [InlineData(new long[0], 1)]
    [InlineData(new long[] { 0, 3 }, 0)]
    [InlineData(new long[] { 5 }, 5)]
    [InlineData(new long[] { 2, 1, 3, 2 }, 12)]
    public void An_array_reads_back_after_an_aligned_header(long[] shape, int count)
    {
        double[] values = [.. Enumerable.Range(0, count).Select(i => i / 3.0)];
        var header = Npy.Header("<f8", shape);

        var array = Npy.Read(new MemoryStream([.. header, .. NumpyArray.Of(values, shape).Data]));

        Assert.Equal(0, header.Length % 64);
        Assert.Equal(shape, array.Shape);
        Assert.Equal(values, array.ToDoubles());
    }

    [Fact]
    public void Fortran_order_is_turned_into_c_order() =>
        Close.Equal(
            [0, 6, 2, 8, 4, 10, 1, 7, 3, 9, 5, 11],
            Read("'|u1'", "(2, 3, 2)", [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11], fortran: true),
            0
        );

    [Theory]
    [InlineData("'>f4'", new byte[] { 0xC0, 0, 0, 0 })]
    [InlineData("'<f2'", new byte[] { 0, 0xC0 })]
    [InlineData("'<i4'", new byte[] { 0xFE, 0xFF, 0xFF, 0xFF })]
    public void Other_element_types_are_widened(string type, byte[] data) =>
        Assert.Equal([-2], Read(type, "(1,)", data));

    [Theory]
    [InlineData("'<f8'", "(3,)", "ends too soon")]
    [InlineData("'<f8'", "(999999999999, 999999999999)", "2 GB")]
    [InlineData("'<f8'", "(-1,)", "damaged")]
    [InlineData("'<c8'", "(1,)", "plain numbers")]
    [InlineData("'|O'", "(1,)", "plain numbers")]
    [InlineData("[('a', '<f8')]", "(1,)", "records")]
    [InlineData("'<U2'", "(1,)", "Save it as float32")]
    public void An_unusable_array_is_refused_with_the_cause(string type, string shape, string cause) =>
        Assert.Contains(cause, Assert.Throws<InvalidDataException>(() => Read(type, shape, new byte[16])).Message);

    private static byte[] Element(string type, double value) =>
        type switch
        {
            "f8" => BitConverter.GetBytes(value),
            "f4" => BitConverter.GetBytes((float)value),
            "f2" => BitConverter.GetBytes((Half)value),
            "i8" => BitConverter.GetBytes((long)value),
            "i4" => BitConverter.GetBytes((int)value),
            _ => [(byte)value],
        };

    private static double[] Read(string type, string shape, byte[] data, bool fortran = false)
    {
        var header = Encoding.ASCII.GetBytes($"{{'descr': {type}, 'fortran_order': {fortran}, 'shape': {shape}, }}\n");
        return Npy.Read(
                new MemoryStream([.. Npy.Magic, 2, 0, .. BitConverter.GetBytes(header.Length), .. header, .. data])
            )
            .ToDoubles();
    }
}
