using Ddram.Sampling;

namespace Ddram.Cli.Study;

/// <summary>A sampler's error in one dimension.</summary>
/// <param name="Floor">The error that Monte Carlo noise alone would give.</param>
internal readonly record struct MeasuredError(double Error, double Floor);

/// <summary>
/// How a study measures error. Every example target is a product of its coordinates, and a coordinate's law under a
/// sampler does not depend on the others. So one small run of a sampler gives its error in every dimension.
/// </summary>
internal abstract class ErrorMeasure : IDisposable
{
    /// <summary>The error, as an axis calls it.</summary>
    public abstract string Name { get; }

    /// <summary>The same in full.</summary>
    public abstract string Description { get; }

    /// <summary>The error to reach.</summary>
    public abstract double Accuracy { get; }

    public abstract int[] Dimensions { get; }

    /// <summary>How many times more steps each trial takes than the one before.</summary>
    public abstract double StepRatio { get; }

    /// <summary>The sampler's error in each of <see cref="Dimensions"/>.</summary>
    public abstract MeasuredError[] Measure(Sampler sampler, CancellationToken cancellation);

    public virtual void Dispose() { }
}
