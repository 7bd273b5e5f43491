using System.Text.Json;
using Ddram.Coordinator.Web;
using Ddram.Jobs;
using Ddram.Jobs.Scoring;
using Ddram.Report;
using Ddram.Sampling;
using Ddram.Sampling.Keys;
using Ddram.Tests.JobFiles;
using static Ddram.Tests.Report.MadeUpResult;

namespace Ddram.Tests.Report;

public sealed class RepeatJobTests
{
    [Theory]
    [InlineData("{}")]
    [InlineData("{nfe: [8, 8, 16], solver: [rmd, heun, euler], process: [edm, ve, vp, ou]}")]
    [InlineData(
        "{schedule: [vp, iddpm, decaying], sigmaMin: [1e-7, 0.1234567890123], stopEarly: [true, false], steps: [3, 4]}"
    )]
    [InlineData(
        "[{solver: heun, churn: {amount: 40, min: 0.05, max: [50, .inf], noise: 1.003}}, {eta: 1, midpoint: uniform, truncation: 0.5, rho: 3, linearFactor: none}]"
    )]
    [InlineData("{solver: [unipc, ddpm, heun], sigmas: [[9, 1e-5], [5, 2, 1]], clip: [true, false], order: 3}")]
    [InlineData("{solver: [ddim, dpmpp-2m], schedule: flow, guidance: {scale: [1, 2], max: 5}, churn: {amount: 1}}")]
    public void The_job_file_gives_the_same_runs_in_the_same_order(string sampler)
    {
        var job = Of(sampler, []).Job;

        Assert.Equal(
            job.Runs.Select(run => run.Sampler),
            SamplingJob.Parse(RepeatJob.Write(job), "job").Samplers.Select(request => request.Resolve(null).Options)
        );
    }

    [Theory]
    [InlineData(Hostile)]
    [InlineData("a:\u00A0b # 😀\u2028\n*c")]
    [InlineData("null")]
    public void Names_and_settings_come_back_as_they_were(string name)
    {
        var job = Of("{}", [], name).Job with { Name = "- \"a\": {b}", Class = 3, Precision = "float16" };
        job = job with { Metrics = [job.Metrics[0] with { Scores = Score.All }] };

        var again = SamplingJob.Parse(Markup.Printable(RepeatJob.Write(job)), "job");

        Assert.Equal(Score.All, again.Metrics.Single().Scores);
        Assert.Equal([name, name, name], again.Sources.Select(source => source.Text));
        Assert.Equal(
            (job.Name, job.Seeds, job.Class, job.Precision, job.Save, job.ChunkSize),
            (again.Name, again.Seeds.ToString(), again.Class, again.Precision, again.Save, again.ChunkSize)
        );
    }

    [Fact]
    public void The_report_knows_every_key_of_a_sampler()
    {
        var everyKey = new Sampler(new SamplerOptions()).Options with
        {
            Sigmas = [1],
            Order = 1,
            Clip = true,
            Variance = "small",
            Guidance = new Guidance(),
            Table = new TableFile("t"),
            Shift = 2,
        };
        var keys = JsonSerializer
            .SerializeToElement(everyKey, Json.Readable)
            .EnumerateObject()
            .SelectMany(key =>
                key.Value.ValueKind == JsonValueKind.Object && key.Name != "table"
                    ? key.Value.EnumerateObject().Select(inner => $"{key.Name}.{inner.Name}")
                    : [key.Name]
            );

        Assert.Equal(keys, SamplerKeys.Columns.Select(key => key.Name));
    }
}
