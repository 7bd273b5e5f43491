using Ddram.Jobs;

namespace Ddram.Tests.Report;

public sealed class AmountsTests
{
    [Theory]
    [InlineData(203.641, 2.7, "203.6 ± 2.7")]
    [InlineData(28.34, 0.884, "28.34 ± 0.88")]
    [InlineData(1.97, 0.0123, "1.970 ± 0.012")]
    [InlineData(-0.0021, 0.05, "-0.0021 ± 0.050")]
    [InlineData(5.0, 0.0, "5.000")]
    [InlineData(5.0, null, "5.000")]
    public void A_value_is_given_down_to_its_errors_second_digit(double value, double? error, string expected) =>
        Assert.Equal(expected, Amounts.WithError(value, error));

    [Theory]
    [InlineData(9.9996, "10.00")]
    [InlineData(12345.6, "12,346")]
    [InlineData(1.23456e-7, "1.235e-7")]
    [InlineData(-0.0, "0")]
    public void A_figure_has_four_significant_digits(double value, string expected) =>
        Assert.Equal(expected, Amounts.Figure(value));

    [Theory]
    [InlineData(0.0123, "0.012 s")]
    [InlineData(42.4, "42 s")]
    [InlineData(59.7, "1 min 00 s")]
    [InlineData(11_040, "3 h 04 min")]
    public void A_duration_is_given_in_the_units_that_suit_it(double seconds, string expected) =>
        Assert.Equal(expected, Amounts.Duration(seconds));
}
