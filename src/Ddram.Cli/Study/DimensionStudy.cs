using Ddram.Jobs;

namespace Ddram.Cli.Study;

/// <param name="StepSize">The step in OU time, where that is above 1. Below, steps shrink with the time.</param>
/// <param name="Error">In the largest dimension. Null where the sampler diverged.</param>
internal sealed record Trial(int Nfe, double StepSize, double? Error);

/// <summary>NAME.json: the calls that each solver needs to reach an accuracy, as the dimension grows.</summary>
/// <param name="Floor">The error that Monte Carlo noise alone gives, in the largest dimension.</param>
/// <param name="Calls">By solver, for each dimension. Null where the fewest steps tried are accurate already.</param>
/// <param name="Exponents">
/// By solver, the slope of log calls against log dimension. Null with fewer than three points.
/// </param>
/// <param name="Etas">By solver, 1 if it solved the SDE and 0 if the ODE.</param>
internal sealed record DimensionStudy(
    int FormatVersion,
    string Target,
    string Measure,
    double Accuracy,
    double Floor,
    int[] Dimensions,
    OrderedDictionary<string, double?[]> Calls,
    OrderedDictionary<string, double?> Exponents,
    OrderedDictionary<string, List<Trial>> Trials,
    OrderedDictionary<string, double> Etas
)
{
    private const int FewestSteps = 4;

    public static DimensionStudy Run(
        string target,
        IEnumerable<StudySolver> solvers,
        ErrorMeasure measure,
        Action<string> onSolver,
        CancellationToken cancellation
    )
    {
        var study = new DimensionStudy(
            Versions.Study,
            target,
            measure.Description,
            measure.Accuracy,
            Floor: 0,
            measure.Dimensions,
            Calls: [],
            Exponents: [],
            Trials: [],
            Etas: []
        );
        foreach (var solver in solvers)
        {
            onSolver(solver.Label);
            var runs = RefineUntilAccurate(solver, measure, cancellation);
            double?[] calls = [.. measure.Dimensions.Select((_, index) => CallsNeeded(runs, index, measure.Accuracy))];
            study.Calls[solver.Name] = calls;
            study.Exponents[solver.Name] = Slope(measure.Dimensions, calls);
            study.Trials[solver.Name] = runs.ConvertAll(run => run.ToTrial());
            study.Etas[solver.Name] = solver.Eta;
            study = study with { Floor = Math.Max(study.Floor, runs[^1].Largest.Floor) };
        }

        return study;
    }

    /// <summary>
    /// Takes ever more steps, until two runs in a row are accurate in the largest dimension. One alone may be accurate
    /// only because its errors cancel.
    /// </summary>
    private static List<MeasuredRun> RefineUntilAccurate(
        StudySolver solver,
        ErrorMeasure measure,
        CancellationToken cancellation
    )
    {
        var runs = new List<MeasuredRun>();
        var accurateInARow = 0;
        for (double exactSteps = FewestSteps; accurateInARow < 2; exactSteps *= measure.StepRatio)
        {
            var steps = (int)Math.Round(exactSteps);
            var sampler = solver.Sampler(steps);
            var run = new MeasuredRun(steps, sampler.Nfe, measure.Measure(sampler, cancellation));
            runs.Add(run);
            accurateInARow = run.Largest.Error <= measure.Accuracy ? accurateInARow + 1 : 0;
        }

        return runs;
    }

    /// <summary>
    /// Where the error falls below the accuracy for good, along a power law between the runs on either side.
    /// </summary>
    private static double? CallsNeeded(List<MeasuredRun> runs, int dimensionIndex, double accuracy)
    {
        double ErrorOf(MeasuredRun run) => run.Errors[dimensionIndex].Error;

        var lastInaccurate = runs.FindLastIndex(run => ErrorOf(run) > accuracy || double.IsNaN(ErrorOf(run)));
        if (lastInaccurate < 0)
        {
            return null;
        }

        var coarse = runs[lastInaccurate];
        var fine = runs[lastInaccurate + 1];
        var share = Math.Log(ErrorOf(coarse) / accuracy) / Math.Log(ErrorOf(coarse) / ErrorOf(fine));
        return coarse.Nfe * Math.Pow((double)fine.Nfe / coarse.Nfe, double.IsFinite(share) ? share : 1);
    }

    /// <summary>The least-squares slope of log calls against log dimension.</summary>
    private static double? Slope(int[] dimensions, double?[] calls)
    {
        var points = new List<(double X, double Y)>();
        foreach (var (dimension, needed) in dimensions.Zip(calls))
        {
            if (needed is not null)
            {
                points.Add((Math.Log(dimension), Math.Log(needed.Value)));
            }
        }

        if (points.Count < 3)
        {
            return null;
        }

        var centre = points.Average(point => point.X);
        return points.Sum(point => (point.X - centre) * point.Y) / points.Sum(point => Math.Pow(point.X - centre, 2));
    }

    /// <param name="Errors">In each of the study's dimensions.</param>
    private sealed record MeasuredRun(int Steps, int Nfe, MeasuredError[] Errors)
    {
        public MeasuredError Largest => Errors[^1];

        public Trial ToTrial() =>
            new(Nfe, StudySolver.StepSize(Steps), double.IsFinite(Largest.Error) ? Largest.Error : null);
    }
}
