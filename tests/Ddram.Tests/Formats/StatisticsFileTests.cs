using Ddram.Formats;
using Ddram.Formats.Numpy;

namespace Ddram.Tests.Formats;

public sealed class StatisticsFileTests
{
    private static readonly StatisticsFile Small = new([1, -2], [3, 0.5, 0.5, 4], 60_000, "abc123");

    [Fact]
    public void Statistics_read_back_as_they_were_written() =>
        Assert.Equivalent(Small, Read(Bytes(Small.Write)), strict: true);

    [Fact]
    public void Statistics_larger_than_one_read_buffer_read_back()
    {
        var large = new StatisticsFile(new double[400], [.. Enumerable.Range(0, 400 * 400).Select(i => (double)i)]);

        Assert.Equal(large.Covariance, Read(Bytes(large.Write)).Covariance);
    }

    [Fact]
    public void A_file_cut_off_anywhere_is_refused()
    {
        var file = Bytes(Small.Write);

        Assert.All(Enumerable.Range(0, file.Length), length =>
            Assert.Throws<InvalidDataException>(() => Read(file[..length]))
        );
    }

    [Fact]
    public void A_damaged_byte_is_refused_or_changes_no_number()
    {
        var file = Bytes(Small.Write);

        Assert.All(Enumerable.Range(0, file.Length), position =>
        {
            byte[] damaged = [.. file];
            damaged[position] ^= 0x81;
            var read = Small;
            Assert.True(Record.Exception(() => read = Read(damaged)) is null or InvalidDataException);
            Assert.Equal(Small.Mean.Concat(Small.Covariance), read.Mean.Concat(read.Covariance));
        });
    }

    [Fact]
    public void Missing_misshapen_and_non_finite_arrays_are_named()
    {
        static string Refusal(Action<Stream> write) =>
            Assert.Throws<InvalidDataException>(() => Read(Bytes(write))).Message;

        Assert.Contains("it holds: arr_0", Refusal(stream => Npz.Write(stream, ("arr_0", NumpyArray.Of(1)))));
        Assert.Contains(
            "must be 2 x 2",
            Refusal(stream => Npz.Write(stream, ("mu", NumpyArray.Of([1, 2], 2)), ("sigma", NumpyArray.Of([1, 2], 2))))
        );
        Assert.Contains("NaN", Refusal((Small with { Mean = [double.NaN, 0] }).Write));
    }

    [Theory]
    [InlineData(null, 64)]
    [InlineData(64, 64)]
    [InlineData(32, 32)]
    [InlineData(2048, 64)]
    public void An_edm2_file_gives_the_entry_that_fits_or_else_its_first(int? width, int found)
    {
        using var stream = File.OpenRead(Repository.Data("metrics/reference-stats-edm2.pkl"));

        var file = StatisticsFile.Read(stream, width);

        Assert.Equal((found, found * found, 600), (file.Mean.Length, file.Covariance.Length, file.Count));
    }

    [Fact]
    public void Statistics_that_deflate_a_thousandfold_are_not_taken_for_a_zip_bomb()
    {
        var file = TestZips.Deflated(
            TestZips.Entries(Bytes(new StatisticsFile(new double[1024], new double[1024 * 1024]).Write))
        );

        Assert.InRange(file.Length, 0, 10_000);
        Assert.Equal(1024 * 1024, Read(file).Covariance.Length);
    }

    [Fact]
    public void A_checkpoint_is_not_taken_for_statistics() =>
        Assert.Contains(
            "not EDM2's statistics",
            Assert
                .Throws<InvalidDataException>(() => Read(File.ReadAllBytes(Repository.Data("edm/ddpmpp-edm.pkl"))))
                .Message
        );

    private static StatisticsFile Read(byte[] file) => StatisticsFile.Read(new MemoryStream(file));

    private static byte[] Bytes(Action<Stream> write)
    {
        using var stream = new MemoryStream();
        write(stream);
        return stream.ToArray();
    }
}
