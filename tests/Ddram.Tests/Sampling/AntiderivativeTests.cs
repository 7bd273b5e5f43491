using Ddram.Sampling.Steps;

namespace Ddram.Tests.Sampling;

public sealed class AntiderivativeTests
{
    private static readonly Dictionary<
        string,
        (Func<double, double> Integrand, Func<double, double> Primitive, double[] Breaks)
    > Forms = new()
    {
        ["constant"] = (_ => 3, t => 3 * t, [5, 0]),
        ["steep"] = (t => Math.Exp(-20 * t), t => Math.Exp(-20 * t) / -20, [4, 0]),
        ["near a pole"] = (t => 1 / (t * t), t => -1 / t, [80, 0.002]),
        ["root"] = (Math.Sqrt, t => Math.Pow(t, 1.5) / 1.5, [2, 0]),
        ["jump"] = (t => t > 1 ? 5 : t, t => t > 1 ? (5 * t) - 4.5 : t * t / 2, [3, 1, 0.1]),
    };

    public static TheoryData<string> Names => [.. Forms.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void It_matches_the_closed_form_and_solves_back_to_the_time(string name)
    {
        var (integrand, primitive, breaks) = Forms[name];
        var integral = new Antiderivative(integrand, breaks);

        Assert.Equal(1, integral.Total / (primitive(breaks[^1]) - primitive(breaks[0])), 1e-11);
        Assert.All([0.01, 0.3, 0.7, 0.9999], share =>
        {
            var t = breaks[0] + (share * (breaks[^1] - breaks[0]));
            var exact = primitive(t) - primitive(breaks[0]);
            Assert.Equal(1, integral.At(t) / exact, 1e-10);
            Assert.Equal(t, integral.Solve(exact), 1e-9);
        });
    }

    [Fact]
    public void Rounding_noise_on_a_narrow_interval_is_not_chased()
    {
        var calls = 0;
        double Ramp(double t)
        {
            calls++;
            return 1e8 * (t - 1);
        }

        var integral = new Antiderivative(Ramp, [1 + 1e-8, 1]);

        Assert.Equal(-0.5e-8, integral.Total, 1e-15);
        Assert.InRange(calls, 1, 100);
    }
}
