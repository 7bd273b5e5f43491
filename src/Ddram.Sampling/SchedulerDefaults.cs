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
);
