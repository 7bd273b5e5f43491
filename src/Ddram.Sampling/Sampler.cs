using Ddram.Sampling.Processes;
using Ddram.Sampling.Schedules;
using Ddram.Sampling.Solvers;
using Ddram.Sampling.Steps;

namespace Ddram.Sampling;

/// <summary>A sampler whose settings are complete and checked.</summary>
public sealed class Sampler
{
    internal const int MaxSteps = 100_000;

    private readonly Solver _solver;
    private readonly Lazy<SamplingPlan> _plan;

    /// <summary>Fills in the defaults, and cuts the range of levels to the model's.</summary>
    /// <exception cref="SamplerException">A setting is out of range, or contradicts another.</exception>
    public Sampler(SamplerOptions options, NoiseRange? modelRange = null)
    {
        SamplerRanges.Check(options);
        ModelRange = modelRange ?? new NoiseRange();
        var (solverName, processName) = (options.Solver ?? "rmd", options.Process ?? "edm");
        _solver = Solver.All[solverName];
        var process = ProcessKind.All[processName];
        var (scheduleName, factorName) = (
            options.Schedule ?? process.Schedule,
            options.LinearFactor ?? process.LinearFactor
        );
        var schedule = Schedule.All[scheduleName];
        (SigmaMin, SigmaMax) = SamplerRanges.Cut(
            options.SigmaMin ?? schedule.SigmaMin,
            options.SigmaMax ?? schedule.SigmaMax,
            ModelRange
        );
        Process = process.Create(SigmaMin, SigmaMax);
        Factor = LinearFactor.All[factorName](Process, SigmaMax);
        Midpoint = RandomizedMidpoint.Laws[options.Midpoint ?? "weighted"];
        (Eta, Truncation, StopEarly, Churn) = (
            options.Eta ?? 0,
            options.Truncation ?? 1,
            options.StopEarly ?? false,
            options.Churn ?? new Churn()
        );
        Steps = options.Nfe is { } nfe ? StepsWithin(nfe) : options.Steps ?? 18;

        var rho = options.Rho ?? 7;
        var levels = schedule.Levels(Steps + (StopEarly ? 1 : 0), SigmaMin, SigmaMax, rho).Select(Snap).Distinct();
        Levels = [.. StopEarly ? levels : levels.Append(0)];
        if (Levels.Count < 2)
        {
            throw new SamplerException("sigmaMin", "the range holds only one of the model's levels. Widen it.");
        }

        SamplerRanges.CheckSpacing(Levels, Process);
        _solver.Check(this);

        Options = new SamplerOptions
        {
            Solver = solverName,
            Process = processName,
            Schedule = scheduleName,
            Steps = Steps,
            SigmaMin = SigmaMin,
            SigmaMax = SigmaMax,
            Rho = rho,
            Eta = Eta,
            LinearFactor = factorName,
            Midpoint = options.Midpoint ?? "weighted",
            Truncation = Truncation,
            StopEarly = StopEarly,
            Churn = Churn,
        };
        _plan = new(() => _solver.Plan(this));
    }

    /// <summary>The settings, with every key filled in and <c>steps</c> in place of <c>nfe</c>.</summary>
    public SamplerOptions Options { get; }

    /// <summary>The σ at the start of each step, then the σ at which the last one ends.</summary>
    public IReadOnlyList<double> Levels { get; }

    /// <summary>The denoiser calls that one sample takes.</summary>
    public int Nfe => (_solver.CallsPerStep * (Levels.Count - 1)) - _solver.CallsSavedAtEnd(this);

    /// <summary>The settings that decide the samples. Those that have no effect are null.</summary>
    internal SamplerOptions Essentials =>
        _solver.WithoutUnused(
            Options with
            {
                Rho = Options.Schedule == "edm" ? Options.Rho : null,
                Churn = Churn.Amount > 0 ? Churn : null,
            }
        );

    internal SamplingPlan Plan => _plan.Value;

    internal NoiseRange ModelRange { get; }

    internal Process Process { get; }

    internal LinearFactor Factor { get; }

    internal MidpointLaw Midpoint { get; }

    internal Churn Churn { get; }

    internal int Steps { get; }

    internal double SigmaMin { get; }

    internal double SigmaMax { get; }

    internal double Eta { get; }

    internal double Truncation { get; }

    internal bool StopEarly { get; }

    /// <summary>The nearest level that the model knows.</summary>
    internal double Snap(double sigma) => ModelRange.IsIddpm ? IddpmLevels.Nearest(sigma) : sigma;

    private int StepsWithin(int nfe)
    {
        var steps = (nfe + _solver.CallsSavedAtEnd(this)) / _solver.CallsPerStep;
        return steps >= 1
            ? steps
            : throw new SamplerException(
                "nfe",
                $"one step of this solver takes {_solver.CallsPerStep} calls. Give at least that many."
            );
    }
}
