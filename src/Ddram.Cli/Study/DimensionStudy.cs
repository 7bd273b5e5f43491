using Ddram.Sampling;
using Ddram.Sampling.Theory;
using Ddram.Shared;

namespace Ddram.Cli.Study;

/// <param name="StepSize">The step in OU time, where that is above 1. Below, steps shrink with the time.</param>
/// <param name="Error">In the largest dimension. Null where the sampler diverged.</param>
internal sealed record Trial(int Nfe, double StepSize, double? Error);

/// <summary>NAME.json: the calls that each solver needs to reach an accuracy, as the dimension grows.</summary>
/// <param name="Floor">The error that Monte Carlo noise alone gives, in the largest dimension.</param>
/// <param name="Calls">By solver, for each dimension. Null where the fewest steps tried are accurate already.</param>
/// <param name="Exponents">By solver, the slope of log calls against log dimension. Null with fewer than three points.</param>
internal sealed record DimensionStudy(
    int FormatVersion,
    string Target,
    string Measure,
    double Accuracy,
    double Floor,
    int[] Dimensions,
    OrderedDictionary<string, double?[]> Calls,
    OrderedDictionary<string, double?> Exponents,
    OrderedDictionary<string, List<Trial>> Trials
)
{
    private const double Horizon = 8,
        StoppingTime = 0.001;
    private const int FewestSteps = 4;

    /// <summary>Heun is left out, since it does not solve the SDE.</summary>
    private static readonly string[] Solvers = ["rmd", "euler", "exponential-euler", "dpmpp-2m"];

    public static DimensionStudy Run(string target, ErrorMeasure errorMeasure, Action<string> onSolver)
    {
        var study = new DimensionStudy(
            Versions.Study,
            target,
            errorMeasure.Measure,
            errorMeasure.Accuracy,
            0,
            errorMeasure.Dimensions,
            [],
            [],
            []
        );
        foreach (var solver in Solvers)
        {
            onSolver(solver);
            var ladder = Climb(solver, errorMeasure);
            var calls = Array.ConvertAll(errorMeasure.Dimensions, dimension =>
                CallsNeeded(
                    [.. ladder.Select(rung => (rung.Sampler.Nfe, rung.At(dimension).Error))],
                    errorMeasure.Accuracy
                )
            );
            (study.Calls[solver], study.Exponents[solver]) = (calls, Slope(errorMeasure.Dimensions, calls));
            study.Trials[solver] = ladder.ConvertAll(rung => new Trial(
                rung.Sampler.Nfe,
                (Horizon - 1 - Math.Log(StoppingTime)) / (rung.Sampler.Levels.Count - 1),
                rung.At(errorMeasure.Dimensions[^1]).Error is var error && double.IsFinite(error) ? error : null
            ));
            study = study with { Floor = Math.Max(study.Floor, ladder[^1].At(errorMeasure.Dimensions[^1]).Floor) };
        }

        return study;
    }

    public static Sampler SamplerFor(string solver, double steps) =>
        new(new TheoremPlan(Horizon, StoppingTime, Math.Round(steps)).Sampler(solver));

    /// <summary>Takes ever more steps, until two samplers in a row are accurate in the largest dimension. One alone may be so because its errors cancel.</summary>
    private static List<(Sampler Sampler, Func<int, (double Error, double Floor)> At)> Climb(
        string solver,
        ErrorMeasure errorMeasure
    )
    {
        var ladder = new List<(Sampler Sampler, Func<int, (double Error, double Floor)> At)>();
        for (
            double steps = FewestSteps;
            ladder.TakeLast(2).Count(rung => rung.At(errorMeasure.Dimensions[^1]).Error <= errorMeasure.Accuracy) < 2;
            steps *= errorMeasure.StepRatio
        )
        {
            var sampler = SamplerFor(solver, steps);
            ladder.Add((sampler, errorMeasure.Run(sampler)));
        }

        return ladder;
    }

    /// <summary>Where the error falls below the accuracy for good, along a power law between the two samplers on either side.</summary>
    private static double? CallsNeeded((int Nfe, double Error)[] ladder, double accuracy)
    {
        var last = Array.FindLastIndex(ladder, rung => !(rung.Error <= accuracy));
        if (last < 0)
        {
            return null;
        }

        var (coarse, fine) = (ladder[last], ladder[last + 1]);
        var share = Math.Log(coarse.Error / accuracy) / Math.Log(coarse.Error / fine.Error);
        return coarse.Nfe * Math.Pow((double)fine.Nfe / coarse.Nfe, double.IsFinite(share) ? share : 1);
    }

    private static double? Slope(int[] dimensions, double?[] calls)
    {
        var points = dimensions
            .Zip(calls)
            .Where(point => point.Second is not null)
            .Select(point => (X: Math.Log(point.First), Y: Math.Log(point.Second ?? 1)))
            .ToArray();
        var centre = points.Select(point => point.X).DefaultIfEmpty().Average();
        return points.Length < 3
            ? null
            : points.Sum(point => (point.X - centre) * point.Y)
                / points.Sum(point => (point.X - centre) * (point.X - centre));
    }
}
