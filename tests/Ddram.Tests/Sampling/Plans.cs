using Ddram.Sampling;
using Ddram.Sampling.Steps;

namespace Ddram.Tests.Sampling;

internal static class Plans
{
    /// <summary>The sampler of a job file's map, written in JSON with single quotes and without its braces.</summary>
    public static Sampler SamplerOf(string keys, NoiseRange? range = null) =>
        new(Vectors.Parse<SamplerOptions>($"{{{keys.Replace('\'', '"')}}}"), range);

    public static Stage[] Stages(this SolverStep step, double uniform)
    {
        var stages = new Stage[step.Calls];
        step.Plan(uniform, stages);
        return stages;
    }

    /// <summary>Every stage of a sample whose midpoints all draw <paramref name="uniform"/>.</summary>
    public static Stage[] Stages(this Sampler sampler, double uniform = 0.3) =>
        [.. sampler.Plan.Steps.SelectMany(step => step.Stages(uniform))];
}
