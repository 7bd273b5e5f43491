using Ddram.Sampling.Processes;
using Ddram.Sampling.Schedules;
using Ddram.Sampling.Solvers;

namespace Ddram.Sampling.Keys;

/// <summary>
/// The keys of a sampler. The job parser, the schema, run names, labels, the CSV's columns and the hash of a run's
/// samples all follow from these declarations. A new key needs a property in <see cref="SamplerOptions"/>, a
/// declaration here, and a place at the end of <see cref="All"/>.
/// </summary>
internal static class SamplerKeys
{
    // The graph holds σ in float32, where σ² must neither vanish nor overflow.
    public static NumberRange Level { get; } = new(1e-9, 1e12);

    public static SamplerKey Solver { get; } =
        new("solver", new OneOf(Solvers.Solver.All.Names))
        {
            Description = "The method that takes each step. rmd is the randomized midpoint method.",
            Of = s => s.Solver,
            With = (s, value) => s with { Solver = (string?)value },
            Default = "rmd",
            DefaultFrom = ForMeanFlow(MeanFlow.Solver),
        };

    public static SamplerKey Process { get; } =
        new("process", new OneOf(ProcessKind.All.Names))
        {
            Description = "The noising process, in whose time the solver integrates.",
            Of = s => s.Process,
            With = (s, value) => s with { Process = (string?)value },
            Default = "edm",
            DefaultFrom = ForMeanFlow(FlowProcess.Name),
            Solvers = ["rmd", "euler", "exponential-euler", "heun"],
        };

    public static SamplerKey Schedule { get; } =
        new("schedule", new OneOf(Schedules.Schedule.All.Names))
        {
            Description = "How the levels are spaced. The default depends on the solver, process and model.",
            Of = s => s.Schedule,
            With = (s, value) => s with { Schedule = (string?)value },
            DefaultFrom = (s, model) => s.Sigmas is null ? SolverOf(s)?.DefaultSchedule(s, model) : null,
            UsedWhen = s => s.Sigmas is null,
            InRunName = value => $"{value}",
        };

    public static SamplerKey Steps { get; } =
        new("steps", new IntegerRange(1, Sampler.MaxSteps))
        {
            Description = "The number of steps. Give this, nfe or sigmas.",
            Of = s => s.Steps,
            With = (s, value) => s with { Steps = (int?)value },
            Default = 18,
            DefaultFrom = ForMeanFlow(MeanFlow.Steps),
        };

    public static SamplerKey Nfe { get; } =
        new("nfe", new IntegerRange(1, Sampler.MaxSteps))
        {
            Description = "In place of steps: the most steps that fit in this many denoiser calls.",
            Of = s => s.Nfe,
            With = (s, value) => s with { Nfe = (int?)value },
        };

    public static SamplerKey SigmaMin { get; } =
        new("sigmaMin", Level)
        {
            Description = "The lowest level. The default is the schedule's.",
            Of = s => s.SigmaMin,
            With = (s, value) => s with { SigmaMin = (double?)value },
            DefaultFrom = (s, _) => ScheduleOf(s)?.SigmaMin,
            UsedWhen = s => ScheduleOf(s)?.SigmaMin is not null,
            InRunName = Tagged("min", "G6"),
        };

    public static SamplerKey SigmaMax { get; } =
        new("sigmaMax", Level)
        {
            Description = "The highest level. The default is the schedule's.",
            Of = s => s.SigmaMax,
            With = (s, value) => s with { SigmaMax = (double?)value },
            DefaultFrom = (s, _) => ScheduleOf(s)?.SigmaMax,
            UsedWhen = s => ScheduleOf(s)?.SigmaMax is not null,
            InRunName = Tagged("max", "G6"),
        };

    public static SamplerKey Rho { get; } =
        new("rho", new NumberRange(0.1, 1000))
        {
            Description = "The edm schedule's exponent.",
            Of = s => s.Rho,
            With = (s, value) => s with { Rho = (double?)value },
            Default = 7.0,
            UsedWhen = s => s.Schedule == "edm" && s.Sigmas is null,
        };

    public static SamplerKey Eta { get; } =
        new("eta", new NumberRange(0, 10))
        {
            Description = "How much fresh noise a step adds. 0 is the ODE, and 1 the reverse SDE of DDPM.",
            Of = s => s.Eta,
            With = (s, value) => s with { Eta = (double?)value },
            Default = 0.0,
            Solvers = [.. Solvers.Solver.All.Names.Except(["ddpm", "sit-sde", "consistency"])],
        };

    public static SamplerKey LinearFactor { get; } =
        new("linearFactor", new OneOf(Processes.LinearFactor.All.Names))
        {
            Description = "The part of the drift that is integrated exactly. The default is the process's.",
            Of = s => s.LinearFactor,
            With = (s, value) => s with { LinearFactor = (string?)value },
            DefaultFrom = (s, _) => ProcessKind.All.Find(s.Process)?.LinearFactor,
            Solvers = ["rmd", "exponential-euler"],
            InRunName = value => $"{value}",
        };

    public static SamplerKey Midpoint { get; } =
        new("midpoint", new OneOf(RandomizedMidpoint.Laws.Names))
        {
            Description = "The law of rmd's midpoint.",
            Of = s => s.Midpoint,
            With = (s, value) => s with { Midpoint = (string?)value },
            Default = "weighted",
            Solvers = ["rmd"],
            InRunName = value => $"{value}",
        };

    public static SamplerKey Truncation { get; } =
        new("truncation", new NumberRange(1e-6, 1))
        {
            Description = "The share of a step in which rmd's midpoint may fall.",
            Of = s => s.Truncation,
            With = (s, value) => s with { Truncation = (double?)value },
            Default = 1.0,
            Solvers = ["rmd"],
        };

    public static SamplerKey StopEarly { get; } =
        new("stopEarly", new TrueOrFalse())
        {
            Description = "Whether to end at the lowest level in place of 0.",
            Of = s => s.StopEarly,
            With = (s, value) => s with { StopEarly = (bool?)value },
            Default = false,
            InRunName = value => value is true ? "early" : "full",
        };

    public static SamplerKey Churn { get; } =
        new("churn", new KeyMap(new Churn(), ChurnKeys()))
        {
            Description = "Extra noise inside a window of levels.",
            Of = s => s.Churn,
            With = (s, value) => s with { Churn = (Churn?)value },
            Default = new Churn(),
            Solvers = ["rmd", "euler", "exponential-euler", "heun"],
            UsedWhen = s => s.Churn?.Amount > 0,
        };

    public static SamplerKey Sigmas { get; } =
        new("sigmas", new FallingLevels(Level))
        {
            Description = "The levels by hand, in place of schedule, steps and the range. A list of lists sweeps.",
            Of = s => s.Sigmas,
            With = (s, value) => s with { Sigmas = (IReadOnlyList<double>?)value },
            InRunName = value => value is null ? "" : "sigmas",
        };

    public static SamplerKey Order { get; } =
        new("order", new IntegerRange(1, Ipndm.MaxOrder))
        {
            Description =
                "How many answers a step combines: up to 3 for unipc (default 2), and 4 for ipndm (default 4).",
            Of = s => s.Order,
            With = (s, value) => s with { Order = (int?)value },
            DefaultFrom = (s, _) => SolverOf(s)?.DefaultOrder,
            Solvers = ["unipc", "ipndm"],
        };

    public static SamplerKey Clip { get; } =
        new("clip", new TrueOrFalse())
        {
            Description =
                "Whether the denoiser's answer is clamped to -1..1. For ddim and ddpm the default is the model's.",
            Of = s => s.Clip,
            With = (s, value) => s with { Clip = (bool?)value },
            DefaultFrom = (s, model) => SolverOf(s)?.DefaultClip(model),
            InRunName = value => value is true ? "clip" : "noclip",
        };

    public static SamplerKey Variance { get; } =
        new("variance", new OneOf(Ddpm.Variances))
        {
            Description = "The variance of the noise that ddpm adds. The default is the model's.",
            Of = s => s.Variance,
            With = (s, value) => s with { Variance = (string?)value },
            DefaultFrom = (s, model) => SolverOf(s) is Ddpm ? Ddpm.DefaultVariance(model) : null,
            Solvers = ["ddpm"],
            InRunName = value => $"{value}",
        };

    public static SamplerKey Guidance { get; } =
        new("guidance", new KeyMap(new Guidance(), GuidanceKeys()))
        {
            Description = "Pushes the answer away from that of the model's guide, or of its null class.",
            Of = s => s.Guidance,
            With = (s, value) => s with { Guidance = (Guidance?)value },
            UsedWhen = s => s.Guidance?.Scale != 1,
        };

    public static SamplerKey Table { get; } =
        new("table", new FileName())
        {
            Description = "The path or URL of a solver of your own. No other key but guidance may stand beside it.",
            Of = s => s.Table,
            With = (s, value) => s with { Table = (TableFile?)value },
        };

    public static SamplerKey Shift { get; } =
        new("shift", new NumberRange(0.01, 100))
        {
            Description = "Multiplies every level of a flow's schedule. Above 1 spends more steps near the noise.",
            Of = s => s.Shift,
            With = (s, value) => s with { Shift = (double?)value },
            DefaultFrom = (s, model) => s.Schedule == ShortFlowSchedule.FlowMatchName ? model.Scheduler?.Shift : null,
            UsedWhen = s => ScheduleOf(s) is FlowSchedule,
            InRunName = value => Tagged("shift")(value ?? 1),
        };

    /// <summary>The keys of a sampler's own map. Run names and the CSV's columns keep this order.</summary>
    public static IReadOnlyList<SamplerKey> All { get; } =
    [
        Solver,
        Process,
        Schedule,
        Steps,
        Nfe,
        SigmaMin,
        SigmaMax,
        Rho,
        Eta,
        LinearFactor,
        Midpoint,
        Truncation,
        StopEarly,
        Churn,
        Sigmas,
        Order,
        Clip,
        Variance,
        Guidance,
        Table,
        Shift,
    ];

    /// <summary>
    /// The keys of a resolved sampler, with each map replaced by the keys in it. <c>nfe</c> is not one.
    /// </summary>
    public static IReadOnlyList<SamplerKey> Columns { get; } = [.. All.Except([Nfe]).SelectMany(ColumnsOf)];

    /// <summary>The keys in a map, or else the key itself.</summary>
    public static IReadOnlyList<SamplerKey> ColumnsOf(SamplerKey key) => key.Values is KeyMap map ? map.Keys : [key];

    private static SamplerKey[] ChurnKeys()
    {
        static SamplerOptions Change(SamplerOptions s, Func<Churn, Churn> change) =>
            s with
            {
                Churn = change(s.Churn ?? new Churn()),
            };

        var amount = new SamplerKey("churn.amount", new NumberRange(0, 1e4))
        {
            Description = "How much noise the whole run adds: EDM's S_churn.",
            Of = s => s.Churn?.Amount,
            With = (s, value) => Change(s, churn => churn with { Amount = (double)value! }),
            Default = 0.0,
            InRunName = Tagged("churn"),
        };
        var min = new SamplerKey("churn.min", new NumberRange(0, Level.Max))
        {
            Description = "The window's lowest level.",
            Of = s => s.Churn?.Min,
            With = (s, value) => Change(s, churn => churn with { Min = (double)value! }),
            Default = 0.0,
            InRunName = Tagged("from"),
        };
        var max = new SamplerKey("churn.max", new NumberRange(0, Level.Max, MayBeInfinite: true))
        {
            Description = "The window's highest level. By default it has none.",
            Of = s => s.Churn?.Max,
            With = (s, value) => Change(s, churn => churn with { Max = (double?)value }),
            AtLeast = min,
            InRunName = value => Tagged("to")(value ?? "inf"),
        };
        var noise = new SamplerKey("churn.noise", new NumberRange(0, 10))
        {
            Description = "A factor on the added noise: EDM's S_noise.",
            Of = s => s.Churn?.Noise,
            With = (s, value) => Change(s, churn => churn with { Noise = (double)value! }),
            Default = 1.0,
        };
        return [amount, min, max, noise];
    }

    private static SamplerKey[] GuidanceKeys()
    {
        static SamplerOptions Change(SamplerOptions s, Func<Guidance, Guidance> change) =>
            s with
            {
                Guidance = change(s.Guidance ?? new Guidance()),
            };

        var scale = new SamplerKey("guidance.scale", new NumberRange(-100, 100))
        {
            Description = "1 is the model alone, and 0 the guide alone. Above 1 pushes away from the guide.",
            Of = s => s.Guidance?.Scale,
            With = (s, value) => Change(s, guidance => guidance with { Scale = (double)value! }),
            Default = 1.0,
            InRunName = value => Tagged("guidance")(value ?? 1),
        };
        var min = new SamplerKey("guidance.min", new NumberRange(0, Level.Max))
        {
            Description = "The lowest level at which a call is guided.",
            Of = s => s.Guidance?.Min,
            With = (s, value) => Change(s, guidance => guidance with { Min = (double)value! }),
            Default = 0.0,
            InRunName = value => Tagged("above")(value ?? 0),
        };
        var max = new SamplerKey("guidance.max", new NumberRange(0, Level.Max, MayBeInfinite: true))
        {
            Description = "The highest level at which a call is guided. By default there is none.",
            Of = s => s.Guidance?.Max,
            With = (s, value) => Change(s, guidance => guidance with { Max = (double?)value }),
            AtLeast = min,
            InRunName = value => Tagged("below")(value ?? "inf"),
        };
        var channels = new SamplerKey("guidance.channels", new IntegerRange(1, 1 << 24))
        {
            Description = "How many of the first channels are guided. By default all are.",
            Of = s => s.Guidance?.Channels,
            With = (s, value) => Change(s, guidance => guidance with { Channels = (int?)value }),
            InRunName = value => Tagged("channels")(value ?? "all"),
        };
        return [scale, min, max, channels];
    }

    private static Solver? SolverOf(SamplerOptions sampler) => Solvers.Solver.All.Find(sampler.Solver);

    private static Schedule? ScheduleOf(SamplerOptions sampler) =>
        sampler.Sigmas is null ? Schedules.Schedule.All.Find(sampler.Schedule) : null;

    private static Func<object?, string> Tagged(string tag, string format = "") =>
        value => string.Format(System.Globalization.CultureInfo.InvariantCulture, $"{tag}{{0:{format}}}", value);

    private static Func<SamplerOptions, NoiseRange, object?> ForMeanFlow(object value) =>
        (_, model) => model.IsMeanFlow == true ? value : null;
}
