using Ddram.Formats;
using Ddram.Formats.Numpy;
using Ddram.Models;

namespace Ddram.Tests.Formats;

public sealed class StatisticsFileTests
{
    private static readonly StatisticsFile Small = new([1, -2], [3, 0.5, 0.5, 4], 60_000, "abc123")
    {
        Resize = "clean",
    };

    [Fact]
    public void Statistics_read_back_as_they_were_written() =>
        Assert.Equivalent(Small, Read(TestImages.Written(Small.Write)), strict: true);

    [Fact]
    public void Statistics_larger_than_one_read_buffer_read_back()
    {
        var large = new StatisticsFile(
            new double[400],
            [.. Enumerable.Range(0, 400 * 400).Select(i => (double)(i / 400) + (i % 400))]
        );

        Assert.Equal(large.Covariance, Read(TestImages.Written(large.Write)).Covariance);
    }

    [Fact]
    public void A_file_cut_off_anywhere_is_refused()
    {
        var file = TestImages.Written(Small.Write);

        Assert.All(Enumerable.Range(0, file.Length), length =>
            Assert.Throws<InvalidDataException>(() => Read(file[..length]))
        );
    }

    [Fact]
    public void A_damaged_byte_is_refused_or_changes_no_number()
    {
        var file = TestImages.Written(Small.Write);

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
            Assert.Throws<InvalidDataException>(() => Read(TestImages.Written(write))).Message;

        Assert.Contains("It holds: mu.", Refusal(stream => Npz.Write(stream, ("mu", NumpyArray.Of(1)))));
        Assert.Contains("not a covariance", Refusal((Small with { Covariance = [2, 0, 1, 2] }).Write));
        Assert.Contains("not a covariance", Refusal((Small with { Covariance = [2, 0, 0, -1] }).Write));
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

        var file = Reference.Load(stream, width);

        Assert.Equal((found, found * found), (file.Mean.Length, file.Covariance.Length));
        stream.Position = 0;
        Assert.Equal(600, Read(stream.ReadStated(stream.Length)).Count);
    }

    [Fact]
    public void Statistics_that_deflate_a_thousandfold_are_not_taken_for_a_zip_bomb()
    {
        var file = TestZips.Deflated(
            TestZips.Entries(TestImages.Written(new StatisticsFile(new double[1024], new double[1024 * 1024]).Write))
        );

        Assert.InRange(file.Length, 0, 10_000);
        Assert.Equal(1024 * 1024, Read(file).Covariance.Length);
    }

    [Fact]
    public void A_checkpoint_is_not_taken_for_statistics() =>
        Assert.Contains(
            "It holds: ema",
            Assert
                .Throws<InvalidDataException>(() => Read(File.ReadAllBytes(Repository.Data("edm/ddpmpp-edm.pkl"))))
                .Message
        );

    [Fact]
    public void Spatial_statistics_are_saved_under_adms_keys()
    {
        using var set = TestImages.Written(stream => Small.Write(stream, new StatisticsFile([5], [6]))).AsDataSet();

        Assert.Equivalent(new StatisticsFile([5], [6]), set.ReadSpatialStatistics());
    }

    private static StatisticsFile Read(byte[] file)
    {
        using var set = file.AsDataSet();
        return set.ReadStatistics() ?? throw new InvalidDataException("It holds no statistics.");
    }
}
