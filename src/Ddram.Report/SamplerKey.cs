using Ddram.Sampling;

namespace Ddram.Report;

/// <summary>A key of a resolved sampler, under its name in a job file.</summary>
/// <param name="DefaultFrom">What decides its default.</param>
internal sealed record SamplerKey(
    string Name,
    Func<SamplerOptions, object?> Of,
    Func<SamplerOptions, string?>? DefaultFrom = null
)
{
    public static IReadOnlyList<SamplerKey> All { get; } =
    [
        new("solver", s => s.Solver),
        new("process", s => s.Process),
        new("schedule", s => s.Schedule, s => s.Process),
        new("steps", s => s.Steps),
        new("sigmaMin", s => s.SigmaMin, s => s.Schedule),
        new("sigmaMax", s => s.SigmaMax, s => s.Schedule),
        new("rho", s => s.Rho),
        new("eta", s => s.Eta),
        new("linearFactor", s => s.LinearFactor, s => s.Process),
        new("midpoint", s => s.Midpoint),
        new("truncation", s => s.Truncation),
        new("stopEarly", s => s.StopEarly),
        new("churn.amount", s => s.Churn?.Amount),
        new("churn.min", s => s.Churn?.Min),
        new("churn.max", s => s.Churn?.Max),
        new("churn.noise", s => s.Churn?.Noise),
    ];

    /// <summary>The value with every digit. Null only for a churn window without a top.</summary>
    public string? Text(SamplerOptions sampler) =>
        Of(sampler) is { } value ? FormattableString.Invariant($"{value}").ToLowerInvariant() : null;
}
