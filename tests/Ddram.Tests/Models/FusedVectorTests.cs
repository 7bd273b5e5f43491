using System.Text;
using Ddram.Models;
using Ddram.Models.Fusion;
using Ddram.Sampling;
using Ddram.Sampling.Noise;
using Ddram.Sampling.Steps;
using Ddram.Tests.Metrics;
using Ddram.Tests.Sampling;

namespace Ddram.Tests.Models;

public sealed class FusedVectorTests
{
    public static TheoryData<int> SamplerCases => [.. Enumerable.Range(0, Vectors.Samplers.Cases.Length)];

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
    [MemberData(nameof(NoiseTests.Cases), MemberType = typeof(NoiseTests))]
    public void The_stored_normals_reach_the_graph_as_a_start_and_as_a_stage_noise(int index)
    {
        var (seed, step, slot, _, _, normals) = Vectors.Noise.Cases[index];
        var denoiser = TestModels.Identity(normals.Length).AsDenoiser();
        var device = Device.Cpu(1);
        using var session = device.Open(FusedGraph.Build(denoiser));
        using var runner = new StageRunner(session, device, denoiser, 1);
        var noise = new NoiseMix(new Draw(step, (NoiseSlot)slot, 1));
        SamplingPlan[] plans =
        [
            new(noise, [new FixedStep(new Stage(1, new Row(D: 1)))]),
            new(default, [new FixedStep(new Stage(1, new Row(Z: 1), Noise: noise))]),
        ];

        Assert.All(plans, plan =>
        {
            var sample = new float[normals.Length];
            runner.Sample(plan, [seed], null, sample, null, TestContext.Current.CancellationToken);
            Close.Equal(normals, sample, Vectors.Noise.Tolerance);
        });
    }
}
