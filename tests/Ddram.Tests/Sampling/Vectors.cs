using System.Text.Json;
using System.Text.Json.Serialization;
using Ddram.Sampling;

namespace Ddram.Tests.Sampling;

/// <summary>The expected values of noise.json and the files of samplers and solvers in Data.</summary>
internal static class Vectors
{
    private static readonly JsonSerializerOptions Strict = new(JsonSerializerDefaults.Web)
    {
        UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow,
    };

    public static NoiseFile Noise { get; } = Parse<NoiseFile>(File.ReadAllText(Repository.Data("noise.json")));

    public static SamplerFile Samplers { get; } =
        Parse<SamplerFile>(File.ReadAllText(Repository.Data("samplers.json")));

    public static SolverFile Solvers { get; } = Parse<SolverFile>(File.ReadAllText(Repository.Data("solvers.json")));

    public static SolverFile FlowSolvers { get; } =
        Parse<SolverFile>(File.ReadAllText(Repository.Data("flow-solvers.json")));

    public static T Parse<T>(string json) => JsonSerializer.Deserialize<T>(json, Strict)!;

    public sealed record NoiseFile(double Tolerance, NoiseCase[] Cases);

    public sealed record NoiseCase(ulong Seed, int Step, int Slot, uint[] Words, double Uniform, double[] Normals);

    public sealed record SamplerFile(JsonElement Model, ulong[] Seeds, double Tolerance, SamplerCase[] Cases);

    public sealed record SamplerCase(SamplerOptions Sampler, int Nfe, double[] Levels, double[][] Samples);

    public sealed record SolverFile(JsonElement Model, ulong[] Seeds, double Tolerance, SolverCase[] Cases);

    public sealed record SolverCase(JsonElement Sampler, int Nfe, double[][] Samples, bool HasTimesteps = false);
}
