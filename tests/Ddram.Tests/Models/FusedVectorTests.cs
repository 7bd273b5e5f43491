using System.Text;
using Ddram.Models;
using Ddram.Models.Fusion;
using Ddram.Models.Tuning;
using Ddram.Sampling;
using Ddram.Sampling.Noise;
using Ddram.Sampling.Steps;
using Ddram.Tests.JobFiles;
using Ddram.Tests.Metrics;
using Ddram.Tests.Sampling;
using static Ddram.Tests.Sampling.Plans;

namespace Ddram.Tests.Models;

public sealed class FusedVectorTests
{
    public static TheoryData<int> SamplerCases => [.. Enumerable.Range(0, Vectors.Samplers.Cases.Length)];

    public static TheoryData<int> SolverCases => [.. Enumerable.Range(0, Vectors.Solvers.Cases.Length)];

    [Theory]
    [MemberData(nameof(SamplerCases))]
    public void A_sampler_gives_the_expected_levels_calls_and_samples(int index)
    {
        var (options, nfe, levels, samples) = Vectors.Samplers.Cases[index];
        var sampler = new Sampler(options);
        using var session = new SamplingSession(
            Encoding.UTF8.GetBytes(Vectors.Samplers.Model.GetRawText()).AsDenoiser(),
            Device.Cpu(1)
        );
        var calls = 0;

        var actual = session.Sample(
            sampler,
            Vectors.Samplers.Seeds,
            onCalls: count => calls += count,
            cancellation: TestContext.Current.CancellationToken
        );

        Close.Equal(levels, sampler.Levels.Where(level => level > 0), 1e-8);
        Assert.Equal((nfe, nfe * samples.Length), (sampler.Nfe, calls));
        Close.Equal(samples.SelectMany(sample => sample), actual, Vectors.Samplers.Tolerance);
    }

    [Theory]
    [MemberData(nameof(SolverCases))]
    public void A_solver_from_a_job_file_gives_the_expected_calls_and_samples(int index)
    {
        var (keys, nfe, samples, _) = Vectors.Solvers.Cases[index];
        var request = SamplingJob.Parse($"{{model: m, seeds: 0, sampler: {keys}}}", "job").Samplers.Single();
        var sampler = request.Table is { } table
            ? TableOf(File.ReadAllText(Repository.Data(table.Text)))
            : request.Resolve(modelRange: null);
        var model = Encoding.UTF8.GetBytes(Vectors.Solvers.Model.GetRawText());

        var actual = model.Sample(sampler, Vectors.Solvers.Seeds);

        Assert.Equal(nfe, sampler.Nfe);
        Close.Equal(samples.SelectMany(sample => sample), actual, Vectors.Solvers.Tolerance);
    }

    [Theory]
    [MemberData(nameof(NoiseTests.Cases), MemberType = typeof(NoiseTests))]
    public void The_stored_normals_reach_the_graph_as_a_start_and_as_a_stage_noise(int index)
    {
        var (seed, step, slot, _, _, normals) = Vectors.Noise.Cases[index];
        var denoiser = TestModels.Identity(normals.Length).AsDenoiser();
        using var graph = new LoadedGraph(
            denoiser,
            guide: null,
            Device.Cpu(1),
            StageLayout.Basic,
            guides: false,
            GraphForm.Plain
        );
        var noise = new NoiseMix(new Draw(step, (NoiseSlot)slot, 1));
        SamplingPlan[] plans =
        [
            new(noise, [new FixedStep(new Stage(1).Set(Term.Y, Term.D))]),
            new(default, [new FixedStep(new Stage(1, noise).Set(Term.Y, Term.Z))]),
        ];

        Assert.All(plans, plan =>
        {
            var sample = new float[normals.Length];
            graph
                .Runner(0, 1)
                .Sample(
                    new SamplingTask(plan, null, Inputs: []),
                    new[] { seed },
                    sample,
                    null,
                    TestContext.Current.CancellationToken
                );
            Close.Equal(normals, sample, Vectors.Noise.Tolerance);
        });
    }
}
