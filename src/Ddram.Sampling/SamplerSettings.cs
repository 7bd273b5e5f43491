using Ddram.Sampling.Keys;
using Ddram.Sampling.Processes;
using Ddram.Sampling.Schedules;
using Ddram.Sampling.Solvers;
using Ddram.Sampling.Steps;

namespace Ddram.Sampling;

/// <summary>A sampler's keys, resolved against a model into what a solver plans from.</summary>
internal sealed class SamplerSettings
{
    /// <param name="given">Each key must be in its range.</param>
    /// <exception cref="SamplerException">The keys contradict each other or the model.</exception>
    public SamplerSettings(SamplerOptions given, NoiseRange model)
    {
        Model = model;
        var options = WithDefaults(given, model);
        MeanFlow.Check(options, model);
        Solver = Solver.All[options.Solver!];
        options = options with { Steps = CountSteps(given, options), Nfe = null };
        Options = CutToModel(options, model);
        Levels = PlaceLevels();

        // Without a range of its own, a sampler's range is that of its levels.
        var hasRange = SamplerKeys.SigmaMin.IsUsedIn(Options);
        SigmaMax = hasRange ? Options.SigmaMax!.Value : Levels[0];
        SigmaMin = hasRange ? Options.SigmaMin!.Value : Levels.Last(level => level > 0);
        Process = ProcessKind.Of(Options).Create(SigmaMin, SigmaMax);
        Factor = LinearFactor.All[Options.LinearFactor!](Process, SigmaMax);
        CheckSpacing();
    }

    /// <summary>The keys, with their defaults filled in.</summary>
    public SamplerOptions Options { get; }

    public NoiseRange Model { get; }

    public Solver Solver { get; }

    /// <summary>The σ at the start of each step, then the σ at which the last one ends.</summary>
    public IReadOnlyList<double> Levels { get; }

    /// <summary>The steps taken. They are fewer than the key <c>steps</c> where two levels fell together.</summary>
    public int StepCount => Levels.Count - 1;

    public double SigmaMin { get; }

    public double SigmaMax { get; }

    public Process Process { get; }

    public LinearFactor Factor { get; }

    public double Eta => Options.Eta!.Value;

    public bool StopsEarly => Options.StopEarly == true;

    public bool HasFlowSchedule => SamplerKeys.Shift.IsUsedIn(Options);

    public Churn Churn => Options.Churn!;

    /// <summary>The denoiser's answer as this sampler uses it, which depends on <c>clip</c>.</summary>
    public Term Answer => Options.Clip == true ? Solver.ClippedAnswer(Model) : Term.D;

    /// <summary>The nearest level that the model knows.</summary>
    public double Snap(double sigma) => Model.IsIddpm ? IddpmLevels.Nearest(sigma) : sigma;

    /// <summary>h = ln(σ/σ′), the length of a step in log σ.</summary>
    public double LogStep(int step) => Math.Log(Levels[step] / Levels[step + 1]);

    private static SamplerOptions WithDefaults(SamplerOptions given, NoiseRange model)
    {
        // A last level of 0 changes nothing. Drop it, so that both ways to write the levels share their chunks.
        var options = given.Sigmas is [.., 0] ? given with { Sigmas = [.. given.Sigmas.SkipLast(1)] } : given;
        foreach (var key in SamplerKeys.All)
        {
            options = key.With(options, key.Of(options) ?? key.DefaultIn(options, model));
        }

        // So does a shift of 1, unless the model's scheduler would then put its own in that place.
        var shiftsByDefault = SamplerKeys.Shift.DefaultIn(options, model) is not (null or 1.0);
        options = options.Shift == 1 && !shiftsByDefault ? options with { Shift = null } : options;

        // For the same reason, drop "clip: false" where leaving the key out means the same for every model.
        var hasNoDefault = SamplerKeys.Clip.DefaultIn(options, model) is null;
        return hasNoDefault && options.Clip == false ? options with { Clip = null } : options;
    }

    private static SamplerOptions CutToModel(SamplerOptions options, NoiseRange model)
    {
        if (!SamplerKeys.SigmaMax.IsUsedIn(options))
        {
            return options;
        }

        var max = options.SigmaMax!.Value;
        var cutMax = Math.Min(max, model.Max ?? max);
        if (!SamplerKeys.SigmaMin.IsUsedIn(options))
        {
            return options with { SigmaMax = cutMax };
        }

        var min = options.SigmaMin!.Value;
        if (min >= max)
        {
            throw new SamplerException("sigmaMin", $"{min} must be below sigmaMax, which is {max}.");
        }

        var cutMin = Math.Max(min, model.Min ?? min);
        if (cutMin >= cutMax)
        {
            var accepted = $"{model.Min ?? 0} to {model.Max ?? double.PositiveInfinity}";
            throw new SamplerException("sigmaMin", $"the range {min} to {max} lies outside the model's, {accepted}.");
        }

        return options with
        {
            SigmaMin = cutMin,
            SigmaMax = cutMax,
        };
    }

    private static int StepsOfSigmas(SamplerOptions given, IReadOnlyList<double> sigmas)
    {
        var steps = given.StopEarly == true ? sigmas.Count - 1 : sigmas.Count;
        if (steps == 0)
        {
            throw new SamplerException("sigmas", "with stopEarly, a step needs two levels. Give at least two.");
        }

        if (given.Nfe is not null)
        {
            throw new SamplerException("nfe", "'sigmas' is given too. Keep one of the two.");
        }

        // Resolved settings state both keys, and must be accepted again.
        if (given.Steps is not null && given.Steps != steps)
        {
            throw new SamplerException("steps", $"'sigmas' is given too, and makes {steps}. Keep one of the two.");
        }

        return steps;
    }

    private int CountSteps(SamplerOptions given, SamplerOptions options)
    {
        if (options.Sigmas is { } sigmas)
        {
            return StepsOfSigmas(given, sigmas);
        }

        if (given.Nfe is not { } nfe)
        {
            return options.Steps!.Value;
        }

        if (given.Steps is not null)
        {
            throw new SamplerException("nfe", "'steps' is given too. Keep one of the two.");
        }

        var steps = (nfe + Solver.CallsSavedAtEnd(options)) / Solver.CallsPerStep;
        if (steps < 1)
        {
            throw new SamplerException(
                "nfe",
                $"one step of this solver takes {Solver.CallsPerStep} calls. Give at least that many."
            )
            {
                DependsOnModel = given.Solver is null,
            };
        }

        return steps;
    }

    private List<double> PlaceLevels()
    {
        var wanted = Options.Sigmas ?? Schedule.All[Options.Schedule!].Levels(Options, Model);
        var levels = new List<double>(capacity: Options.Steps!.Value + 1);
        foreach (var level in wanted.Select(Snap))
        {
            // The levels fall, so one that repeats follows its like.
            if (levels.Count == 0 || level != levels[^1])
            {
                levels.Add(level);
            }
        }

        if (!StopsEarly)
        {
            levels.Add(0);
        }

        if (levels.Count < 2)
        {
            throw new SamplerException(KeyOfLevels, "the range holds only one of the model's levels. Widen it.");
        }

        return levels;
    }

    private string KeyOfLevels => Options.Sigmas is null ? "sigmaMin" : "sigmas";

    /// <summary>Refuses a step so short that rounding would decide its length.</summary>
    private void CheckSpacing()
    {
        var time = Process.Time(Levels[0]);
        for (var i = 1; i < Levels.Count; i++)
        {
            var nextTime = Process.Time(Levels[i]);
            if (!Process.TellsApart(time, nextTime))
            {
                throw new SamplerException(
                    KeyOfLevels,
                    $"the levels near {Levels[i]} are too close to tell apart. Widen the range, or take fewer steps."
                );
            }

            time = nextTime;
        }
    }
}
