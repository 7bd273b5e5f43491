namespace Ddram.Sampling;

/// <summary>
/// The keys of a diffusers scheduler that give <c>ddim</c> and <c>ddpm</c> their defaults, as its file spells them.
/// A value that Ddram does not implement is refused only by a sampler that would use it.
/// </summary>
internal sealed record SchedulerDefaults(
    string TimestepSpacing = "leading",
    int StepsOffset = 0,
    string VarianceType = "fixed_small",
    bool ClipSample = true,
    double ClipSampleRange = 1
)
{
    /// <summary>
    /// True under <c>set_alpha_to_one: false</c>, where <c>ddim</c> ends at the lowest timestep's level and not at 0.
    /// It is null otherwise, which keeps it out of job ids.
    /// </summary>
    public bool? EndsAtLowestLevel { get; init; }

    /// <summary>That of a flow's scheduler, which is the default of <c>shift</c> on its schedule. Otherwise null.</summary>
    public double? Shift { get; init; }
}
