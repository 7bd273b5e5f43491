using Ddram.Formats;
using Ddram.Formats.Images;
using Ddram.Tests.Cli;

namespace Ddram.Tests.Formats;

public sealed class ValueSurveyTests
{
    [Theory]
    [InlineData(0, 1, 0, 1)]
    [InlineData(0.2, 0.8, 0, 1)]
    [InlineData(-0.2, 1.2, 0, 1)]
    [InlineData(-1.4, 1.4, -1, 1)]
    [InlineData(10, 200, 0, 255)]
    public void Floats_take_the_one_range_that_fits_and_say_so(double least, double greatest, double low, double high)
    {
        using var set = Floats(Ramp(least, greatest));

        var survey = set.Survey();

        Assert.Equal(new ValueRange(low, high), survey.Range);
        Assert.Contains($"taken as {low} to {high}", Assert.Single(survey.Notes));
    }

    [Theory]
    [InlineData(0, 0.5)]
    [InlineData(-0.4, 0.9)]
    [InlineData(-2.1, 2.6)]
    [InlineData(0, 4095)]
    [InlineData(0, 0)]
    public void Floats_that_fit_no_range_are_refused_with_their_extremes(double least, double greatest)
    {
        using var set = Floats(Ramp(least, greatest));

        Assert.Matches(
            $"from {least} to {greatest}.*--range",
            Assert.Throws<InvalidDataException>(() => set.Survey()).Message
        );
    }

    [Fact]
    public void One_stray_value_that_lets_two_ranges_fit_is_refused()
    {
        using var set = Floats([-0.9, .. Ramp(0, 1)[1..]]);

        Assert.Throws<InvalidDataException>(() => set.Survey());
    }

    [Theory]
    [InlineData(double.NaN)]
    [InlineData(double.NegativeInfinity)]
    public void A_value_that_is_not_finite_is_refused_even_with_a_range(double value)
    {
        using var set = Floats([.. Ramp(0, 1)[1..], value]);

        Assert.Matches(
            @"'\[1\]'.*NaN",
            Assert.Throws<InvalidDataException>(() => set.Survey(new ValueRange(0, 1))).Message
        );
    }

    [Fact]
    public void A_range_that_the_values_overflow_is_used_with_a_warning()
    {
        using var set = Floats(Ramp(0, 255));

        Assert.Contains("clipped", Assert.Single(set.Survey(new ValueRange(0, 1)).Notes));
        Assert.Empty(set.Survey(new ValueRange(0, 255)).Notes);
    }

    [Theory]
    [InlineData(16_383, true)]
    [InlineData(16_384, false)]
    public void Dim_16_bit_values_get_a_warning_that_gives_the_greatest(ushort greatest, bool warns)
    {
        using var set = TestImages.NpyOf<ushort>("<u2", [0, 255, 256, greatest], 2, 1, 2).AsDataSet();

        Assert.Equal(warns, set.Survey().Notes.Any(note => note.Contains($"{greatest}", StringComparison.Ordinal)));
        Assert.Equal([0, 0, 1, (byte)(greatest >> 8)], set.Pixels());
    }

    [Fact]
    public void A_range_never_touches_bytes()
    {
        using var set = TestImages.NpyOf<byte>("|u1", [0, 1, 2, 200], 2, 1, 2).AsDataSet();

        Assert.Null(set.Survey(new ValueRange(0, 1)).Range);
        Assert.Equal([0, 1, 2, 200], set.Pixels(new ValueRange(0, 1)));
    }

    [Fact]
    public void Bytes_that_were_cast_without_scaling_get_a_warning()
    {
        using var set = TestImages.NpyOf<byte>("|u1", [0, 1, 1, 0], 2, 1, 2).AsDataSet();

        Assert.Contains("no value above 1", Assert.Single(set.Survey().Notes));
    }

    [Fact]
    public void Floats_beside_16_bit_images_are_refused()
    {
        using var folder = new TempFolder();
        folder.Write("a.npy", TestImages.NpyOf<ushort>("<u2", [0, 255], 1, 2));
        folder.Write("b.npy", TestImages.NpyOf<float>("<f4", [0, 1], 1, 2));
        using var set = TestImages.OpenFolder(folder.Root);

        Assert.Contains("mixes", Assert.Throws<InvalidDataException>(() => set.Survey()).Message);
    }

    [Theory]
    [InlineData("-1,1", true)]
    [InlineData(" [−1, 1.0] ", true)]
    [InlineData("1,-1", false)]
    [InlineData("1,1", false)]
    [InlineData("-1", false)]
    [InlineData("0,5,1", false)]
    [InlineData("0,Infinity", false)]
    [InlineData("NaN,1", false)]
    public void A_range_is_two_finite_numbers_in_order(string text, bool isValid) =>
        Assert.Equal(isValid ? new ValueRange(-1, 1) : null, ValueRange.Parse(text));

    [Fact]
    public void A_few_diverged_images_do_not_make_the_range_0_to_255()
    {
        double[] good = [.. Enumerable.Repeat(Ramp(-1, 1), 49).SelectMany(image => image)];
        using var set = TestImages.NpyOf<double>("<f8", [.. good, .. Ramp(-200, 200)], 50, 10, 20).AsDataSet();

        Assert.Contains("diverged", Assert.Throws<InvalidDataException>(() => set.Survey()).Message);
    }

    [Fact]
    public void A_range_that_is_wider_than_the_one_that_fits_gets_a_warning()
    {
        using var set = Floats(Ramp(0, 1));

        Assert.Contains("looks like 0 to 1", Assert.Single(set.Survey(new ValueRange(-1, 1)).Notes));
    }

    [Fact]
    public void One_bright_image_does_not_hide_dim_16_bit_values()
    {
        using var set = TestImages.NpyOf<ushort>("<u2", [65_535, 9, 255, 1, 200, 7], 3, 1, 2).AsDataSet();

        Assert.Contains("reach only 255", Assert.Single(set.Survey().Notes));
    }

    /// <summary>200 values, evenly spaced.</summary>
    private static double[] Ramp(double least, double greatest) =>
        [.. Enumerable.Range(0, 200).Select(i => double.Lerp(least, greatest, i / 199.0))];

    private static DataSet Floats(double[] values) => TestImages.NpyOf("<f8", values, 2, 10, 10).AsDataSet();
}
