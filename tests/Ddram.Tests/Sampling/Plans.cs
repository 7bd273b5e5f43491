using System.Text;
using Ddram.Jobs.Tables;
using Ddram.Models;
using Ddram.Sampling;
using Ddram.Sampling.Steps;
using Ddram.Tests.Models;

namespace Ddram.Tests.Sampling;

internal static class Plans
{
    /// <summary>The sampler of a job file's map, written in JSON with single quotes and without its braces.</summary>
    public static Sampler SamplerOf(string keys, NoiseRange? range = null) =>
        new(Vectors.Parse<SamplerOptions>($"{{{keys.Replace('\'', '"')}}}"), range);

    /// <summary>Null if the keys are refused.</summary>
    public static Sampler? TrySamplerOf(string keys, NoiseRange? range = null)
    {
        try
        {
            return SamplerOf(keys, range);
        }
        catch (SamplerException)
        {
            return null;
        }
    }

    public static Sampler TableOf(string text) =>
        new(new TableFile("table.yaml"), TableReader.Read(new MemoryStream(Encoding.UTF8.GetBytes(text))), null);

    /// <summary>Every stage of a sample whose midpoints all draw <paramref name="uniform"/>.</summary>
    public static Stage[] Stages(this Sampler sampler, double uniform = 0.3) =>
        [.. sampler.Plan.Steps.SelectMany(step => step.StagesAt(uniform))];

    /// <summary>All that is in a plan, in a form that can be compared.</summary>
    public static IEnumerable<object> Numbers(this Sampler sampler) =>
        sampler
            .Stages()
            .SelectMany(stage => (object[])[stage.Sigma, stage.Noise, .. stage.Coefficients])
            .Prepend(sampler.Plan.Start);

    public static float[] Sample(this byte[] model, Sampler sampler, params ulong[] seeds)
    {
        using var session = new SamplingSession(model.AsDenoiser(), Device.Cpu(1));
        return session.Sample(sampler, seeds, cancellation: TestContext.Current.CancellationToken);
    }
}
