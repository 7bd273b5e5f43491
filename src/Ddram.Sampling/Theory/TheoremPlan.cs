using Ddram.Sampling.Processes;

namespace Ddram.Sampling.Theory;

/// <summary>The paper's theorem, worked out for one target and accuracy.</summary>
/// <param name="Horizon">T, the OU time at which sampling starts.</param>
/// <param name="StoppingTime">δ, the OU time at which it ends.</param>
internal sealed record TheoremPlan(double Horizon, double StoppingTime, double Steps)
{
    /// <summary>Each step of the theorem's solver makes two calls.</summary>
    public double Nfe => 2 * Steps;

    /// <param name="secondMoment">M₂², the mean of the squared norm.</param>
    /// <param name="smoothness">β̃₀.</param>
    /// <param name="constant">C, which the theorem leaves open.</param>
    public static TheoremPlan For(
        int dimension,
        double epsilon,
        double secondMoment,
        double smoothness,
        double constant
    )
    {
        var size = dimension + secondMoment;
        var horizon = Math.Max(1, Math.Log(size / (epsilon * epsilon)));
        var stop = Math.Min(epsilon * epsilon / dimension, epsilon / Math.Sqrt(secondMoment));
        var steps = smoothness * Math.Sqrt(size * horizon) * (horizon + Math.Log(1 / stop)) / (constant * epsilon);
        return new TheoremPlan(horizon, stop, Math.Ceiling(steps));
    }

    /// <summary>A solver on the theorem's process, schedule and range.</summary>
    public SamplerOptions Sampler(string solver = "rmd") =>
        new()
        {
            Solver = solver,
            Process = "ou",
            Eta = 1,
            Schedule = "decaying",
            Steps = (int)Math.Min(Steps, int.MaxValue),
            SigmaMin = VpProcess.Ou.Sigma(StoppingTime),
            SigmaMax = VpProcess.Ou.Sigma(Horizon),
            Truncation = 0.99,
            StopEarly = true,
        };
}
