using Ddram.Sampling.Keys;
using Ddram.Sampling.Solvers;
using Ddram.Sampling.Steps;

namespace Ddram.Sampling;

/// <summary>A sampler whose settings are complete and checked.</summary>
public sealed class Sampler
{
    internal const int MaxSteps = 100_000;

    // Planning many steps takes time, and a job's samplers are checked long before any is run.
    private readonly Lazy<SamplingPlan> _plan;

    // Null where the plan was given.
    private readonly SamplerSettings? _settings;

    /// <summary>Fills in the defaults, and cuts the range of levels to the model's.</summary>
    /// <exception cref="SamplerException">A setting is out of range, or contradicts another.</exception>
    public Sampler(SamplerOptions options, NoiseRange? modelRange = null)
    {
        CheckRanges(options);
        var settings = new SamplerSettings(options, modelRange ?? new NoiseRange());
        var solver = settings.Solver;
        solver.Check(settings);

        Options = settings.Options;
        Levels = settings.Levels;
        FollowsSchedulerSince = solver.FollowsSchedulerSince(settings);
        Nfe = (solver.CallsPerStep * settings.StepCount) - solver.CallsSavedAtEnd(Options);
        _settings = settings;
        _plan = new(() => solver.Plan(settings));
    }

    /// <summary>A solver of one's own, whose plan was read from a table. Each of its steps is one call.</summary>
    internal Sampler(TableFile table, SamplingPlan plan, Guidance? guidance)
    {
        CheckRanges(new SamplerOptions { Guidance = guidance });
        Nfe = plan.Steps.Count;
        Options = new SamplerOptions
        {
            Solver = TableFile.Solver,
            Steps = Nfe,
            Guidance = guidance,
            Table = table,
        };
        Levels = [.. plan.StagesFor(seed: 0).Select(stage => stage.Sigma), 0];
        _plan = new(plan);
    }

    private Sampler(SamplerOptions options, IReadOnlyList<double> levels, SamplingPlan plan)
    {
        Options = options;
        Levels = levels;
        Nfe = plan.Steps.Sum(step => step.Calls);
        _plan = new(plan);
    }

    /// <summary>The settings, with the defaults filled in and <c>steps</c> in place of <c>nfe</c>.</summary>
    public SamplerOptions Options { get; }

    /// <summary>The σ at the start of each step, then the σ at which the last one ends.</summary>
    public IReadOnlyList<double> Levels { get; }

    /// <summary>The denoiser calls that one sample takes.</summary>
    public int Nfe { get; }

    /// <summary>The settings that decide the samples. Those that have no effect are null.</summary>
    internal SamplerOptions Essentials => KeyUse.Essentials(Options);

    /// <summary>Null where guidance has no effect.</summary>
    internal Guidance? Guidance => SamplerKeys.Guidance.IsUsedIn(Options) ? Options.Guidance : null;

    /// <inheritdoc cref="Solvers.Solver.FollowsSchedulerSince"/>
    internal Version? FollowsSchedulerSince { get; }

    internal SamplingPlan Plan => _plan.Value;

    /// <summary>A whole sentence on why its samples may be bad, or null.</summary>
    internal string? Warning => _settings is null ? null : FlowStability.Warning(_settings);

    /// <summary>How many of a sample's calls have their σ in the window, on average over the seeds.</summary>
    internal double CallsWithin(LevelWindow window, IReadOnlyList<ulong> seeds)
    {
        var calls = new WindowCalls(window, seeds);
        return _settings is null ? calls.Of(Plan) : calls.Of(_settings);
    }

    /// <summary>For a study, the same sampler with the state before its last step as the sample.</summary>
    internal Sampler WithoutLastStep() =>
        new(Options, [.. Levels.SkipLast(1)], new SamplingPlan(Plan.Start, [.. Plan.Steps.SkipLast(1)]));

    /// <exception cref="SamplerException">A key has a value that it does not accept.</exception>
    internal static void CheckRanges(SamplerOptions options)
    {
        foreach (var key in SamplerKeys.All.SelectMany(SamplerKeys.ColumnsOf))
        {
            key.Check(options);
        }
    }
}
