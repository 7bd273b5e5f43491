using Ddram.Sampling.Noise;

namespace Ddram.Sampling.Steps;

/// <summary>One step of a solver. Its stages may depend on the sample's own uniform draws.</summary>
internal abstract class SolverStep
{
    public const int MaxCalls = 2;

    public abstract int Calls { get; }

    /// <summary>The steps whose uniform draws it needs. With none, it is the same for every sample.</summary>
    public abstract IReadOnlyList<int> Draws { get; }

    /// <summary>Stages for <see cref="Plan"/> to write into.</summary>
    public static Stage[] NewScratch() => [.. Enumerable.Range(0, MaxCalls).Select(_ => new Stage(0))];

    /// <summary>
    /// An array that starts with the step's stages: <paramref name="scratch"/>, or one that must not be changed.
    /// The weights may depend on the uniforms, but which terms each sum has may not.
    /// </summary>
    /// <param name="uniforms">A number in (0, 1) for each of <see cref="Draws"/>.</param>
    public abstract Stage[] Plan(ReadOnlySpan<double> uniforms, Stage[] scratch);

    /// <summary>The same, with the uniforms of a seed.</summary>
    public Stage[] PlanFor(ulong seed, Stage[] scratch)
    {
        Span<double> uniforms = stackalloc double[Draws.Count];
        for (var i = 0; i < uniforms.Length; i++)
        {
            uniforms[i] = SeedNoise.Uniform(seed, Draws[i], NoiseSlot.Midpoint);
        }

        return Plan(uniforms, scratch);
    }

    /// <summary>The stages of a sample whose draws are all <paramref name="uniform"/>.</summary>
    public Stage[] StagesAt(double uniform) => Plan([.. Draws.Select(_ => uniform)], NewScratch())[..Calls];
}

/// <summary>A step that is the same for every sample.</summary>
internal sealed class FixedStep(params Stage[] stages) : SolverStep
{
    public override int Calls => stages.Length;

    public override IReadOnlyList<int> Draws => [];

    public override Stage[] Plan(ReadOnlySpan<double> uniforms, Stage[] scratch) => stages;
}
