using System.Text.Json.Serialization;

namespace Ddram.Sampling;

/// <summary>A sampler's settings, under the names and with the values of a job file. Null takes the default.</summary>
public sealed record SamplerOptions
{
    /// <summary>
    /// <c>rmd</c> (the default), <c>rmd-multistep</c>, <c>euler</c>, <c>exponential-euler</c>, <c>heun</c>,
    /// <c>dpmpp-2m</c>, <c>dpmpp-3m</c>, <c>unipc</c>, <c>ipndm</c>, <c>ddim</c>, <c>ddpm</c>, <c>sit-sde</c> or
    /// <c>consistency</c>.
    /// </summary>
    public string? Solver { get; init; }

    /// <summary><c>edm</c> (the default), <c>ve</c>, <c>vp</c>, <c>ou</c>, <c>log</c> or <c>flow</c>.</summary>
    public string? Process { get; init; }

    /// <summary>
    /// <c>edm</c>, <c>ve</c>, <c>vp</c>, <c>iddpm</c>, <c>decaying</c>, <c>leading</c>, <c>trailing</c>,
    /// <c>linspace</c>, <c>lcm</c>, <c>consistency</c>, <c>flow</c>, <c>flow-match</c> or <c>sit</c>. The default
    /// depends on the solver, the process and the model.
    /// </summary>
    public string? Schedule { get; init; }

    /// <summary>The number of steps. Default 18.</summary>
    public int? Steps { get; init; }

    /// <summary>In place of <see cref="Steps"/>: take the most steps that fit in this many denoiser calls.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? Nfe { get; init; }

    /// <summary>The lowest level. The default depends on the schedule.</summary>
    public double? SigmaMin { get; init; }

    /// <summary>The highest level. The default depends on the schedule.</summary>
    public double? SigmaMax { get; init; }

    /// <summary>The <c>edm</c> schedule's exponent. Default 7.</summary>
    public double? Rho { get; init; }

    /// <summary>0 (the default) is the ODE, and 1 the reverse SDE of DDPM.</summary>
    public double? Eta { get; init; }

    /// <summary>
    /// <c>none</c>, <c>score</c>, <c>relative-score</c>, <c>denoiser</c> or <c>skip</c>. The default depends on the
    /// process.
    /// </summary>
    public string? LinearFactor { get; init; }

    /// <summary>The law of <c>rmd</c>'s midpoint: <c>weighted</c> (the default) or <c>uniform</c>.</summary>
    public string? Midpoint { get; init; }

    /// <summary>
    /// The share of a step in which <c>rmd</c>'s midpoint may fall. Above 0 and at most 1; default 1.
    /// </summary>
    public double? Truncation { get; init; }

    /// <summary>End at <see cref="SigmaMin"/> in place of 0. Default false.</summary>
    public bool? StopEarly { get; init; }

    /// <summary>Extra noise. Default: none.</summary>
    public Churn? Churn { get; init; }

    /// <summary>Falling levels, in place of the schedule, the steps and the range.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<double>? Sigmas
    {
        get;
        init => field = NumberList.CopyOf(value);
    }

    /// <summary>
    /// How many answers a step combines: 1 to 3 for unipc (default 2), and 1 to 4 for ipndm (default 4).
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? Order { get; init; }

    /// <summary>Clamp the denoiser's answer to −1..1. Default false, or for ddim and ddpm the model's.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public bool? Clip { get; init; }

    /// <summary>The noise of ddpm: <c>small</c>, <c>large</c> or <c>learned</c>. The default is the model's.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Variance { get; init; }

    /// <summary>Guidance, which needs a model with a null class. Default: none.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Guidance? Guidance { get; init; }

    /// <summary>A solver of one's own.</summary>
    [JsonInclude]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    internal TableFile? Table { get; init; }

    /// <summary>A factor on every level of the schedules for flows. Default 1.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Shift { get; init; }
}
