using Ddram.Sampling.Processes;

namespace Ddram.Sampling;

/// <summary>The range of each numeric sampler key.</summary>
internal static class SamplerRanges
{
    // The graph holds σ in float32, where σ² must neither vanish nor overflow.
    private const double LowestSigma = 1e-9,
        HighestSigma = 1e12;

    // As a share of the time at the step's start.
    private const double ShortestStep = 1e-10;

    public static void Check(SamplerOptions options)
    {
        if (options is { Steps: not null, Nfe: not null })
        {
            throw new SamplerException("nfe", "'steps' is given too. Keep one of the two.");
        }

        Require("steps", options.Steps, 1, Sampler.MaxSteps);
        Require("nfe", options.Nfe, 1, Sampler.MaxSteps);
        Require("sigmaMin", options.SigmaMin, LowestSigma, HighestSigma);
        Require("sigmaMax", options.SigmaMax, LowestSigma, HighestSigma);
        Require("rho", options.Rho, 0.1, 1000);
        Require("eta", options.Eta, 0, 10);
        Require("truncation", options.Truncation, 1e-6, 1);
        Require("churn.amount", options.Churn?.Amount, 0, 1e4);
        Require("churn.min", options.Churn?.Min, 0, HighestSigma);
        Require("churn.max", options.Churn?.Max, options.Churn?.Min ?? 0, HighestSigma);
        Require("churn.noise", options.Churn?.Noise, 0, 10);
    }

    /// <summary>The part of a sampler's range that the model accepts.</summary>
    public static (double Min, double Max) Cut(double min, double max, NoiseRange model)
    {
        if (min >= max)
        {
            throw new SamplerException("sigmaMin", $"{min} must be below sigmaMax, which is {max}.");
        }

        var (low, high) = (Math.Max(min, model.Min ?? min), Math.Min(max, model.Max ?? max));
        return low < high
            ? (low, high)
            : throw new SamplerException(
                "sigmaMin",
                $"the range {min} to {max} lies outside the model's, {model.Min ?? 0} to {model.Max ?? double.PositiveInfinity}."
            );
    }

    /// <summary>Refuses a step so short that rounding would decide its length.</summary>
    public static void CheckSpacing(IReadOnlyList<double> levels, Process process)
    {
        for (var i = 1; i < levels.Count; i++)
        {
            if (!(process.Time(levels[i]) < process.Time(levels[i - 1]) * (1 - ShortestStep)))
            {
                throw new SamplerException(
                    "sigmaMin",
                    $"the levels near {levels[i]} are too close to tell apart. Widen the range, or take fewer steps."
                );
            }
        }
    }

    private static void Require(string key, double? value, double min, double max)
    {
        if (value is { } given && !(given >= min && given <= max))
        {
            throw new SamplerException(key, $"{given} is out of range. Give a number from {min} to {max}.");
        }
    }
}
