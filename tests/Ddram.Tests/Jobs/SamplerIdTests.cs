using Ddram.Jobs.Resolved;

namespace Ddram.Tests.Jobs;

/// <summary>A job's id is the hash of its resolved samplers, its runs' folders and the names of their chunks.</summary>
public sealed class SamplerIdTests
{
    // Release 0.1.0 gave these ids.
    [Theory]
    [InlineData("7275fad3a6b0af07", "{}")]
    [InlineData(
        "63ef48e847644ed7",
        "{solver: [rmd, euler, exponential-euler, heun, dpmpp-2m], process: [edm, ve, vp, ou], nfe: [7, 8]}"
    )]
    [InlineData(
        "9dc3ea46e3bf5b76",
        "{solver: [rmd, heun, dpmpp-2m], churn: {amount: [0, 2.5], min: [0, 1e-5], max: [50, .inf], noise: [1, 1.003]}}"
    )]
    [InlineData(
        "abe1159eb2040b22",
        "{solver: [rmd, euler], schedule: [edm, ve, vp, iddpm, decaying], rho: [7, 3], sigmaMin: [1e-7, 0.1234567]}"
    )]
    [InlineData(
        "aee5623a4f5c1ba7",
        "{solver: [rmd, euler], linearFactor: [none, denoiser], midpoint: [weighted, uniform], truncation: [1, 0.5]}"
    )]
    [InlineData(
        "fe03e42cc1fb0da9",
        "{steps: [4, 4], eta: [0, 0.25], stopEarly: [true, false], sigmaMax: [40, 1234567]}"
    )]
    public async Task A_job_keeps_the_id_that_it_had_in_the_first_release(string id, string sampler) =>
        Assert.Equal(id, new JobLayout(await SamplerJobs.ResolveAsync(sampler)).Id);

    [Theory]
    [InlineData("{solver: heun}", "{solver: heun, clip: false}")]
    [InlineData("{solver: heun}", "{solver: heun, guidance: {scale: 1, min: 2}}")]
    [InlineData("{solver: heun}", "{solver: heun, order: 3, variance: large}")]
    [InlineData("{solver: unipc}", "{solver: unipc, order: 2, process: ou}")]
    [InlineData("{sigmas: [9, 1]}", "{sigmas: [9, 1, 0], schedule: ve, sigmaMax: 3, rho: 2}")]
    public async Task Two_ways_to_say_the_same_share_their_chunks(string first, string second)
    {
        var job = await SamplerJobs.ResolveAsync($"[{first}, {second}]");

        Assert.Equal(job.Runs[0].Series, job.Runs[1].Series);
    }
}
