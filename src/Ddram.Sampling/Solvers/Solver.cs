using Ddram.Sampling.Steps;

namespace Ddram.Sampling.Solvers;

/// <summary>A solver only plans coefficients. One graph runs every plan.</summary>
internal abstract class Solver
{
    public static Choices<Solver> All { get; } =
        new("solver")
        {
            ["rmd"] = new RandomizedMidpoint(),
            ["euler"] = new Euler(),
            ["exponential-euler"] = new ExponentialEuler(),
            ["heun"] = new Heun(),
            ["dpmpp-2m"] = new DpmSolver2M(),
        };

    public virtual int CallsPerStep => 1;

    /// <summary>How many calls fewer the last step makes.</summary>
    public virtual int CallsSavedAtEnd(Sampler sampler) => 0;

    /// <summary>Refuses settings that this solver cannot honour.</summary>
    public virtual void Check(Sampler sampler) { }

    /// <summary>Sets to null the keys that have no effect on this solver.</summary>
    public virtual SamplerOptions WithoutUnused(SamplerOptions options) =>
        options with
        {
            LinearFactor = null,
            Midpoint = null,
            Truncation = null,
        };

    public abstract SamplingPlan Plan(Sampler sampler);
}
