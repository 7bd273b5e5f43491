using Ddram.Cli.Jobs;
using Ddram.Jobs.JobFiles;

namespace Ddram.Tests.JobFiles;

public sealed class PaperExampleTests
{
    [Theory]
    [InlineData("afhqv2-sde.yaml", 15, 2)]
    [InlineData("afhqv2-ode.yaml", 36, 2)]
    [InlineData("check-heun.yaml", 1, 1)]
    public void An_example_scores_fifty_thousand_seeds(string name, int runs, int metrics)
    {
        var job = Read(name);

        Assert.Equal((50_000L, runs, metrics), ((long)job.Seeds.Count, job.Samplers.Count, job.Metrics.Count));
    }

    [Theory]
    [InlineData("edm2-s-64.yaml", "float16")]
    [InlineData("edm2-s-512.yaml", "float16")]
    [InlineData("edm2-s-512-cfg.yaml", "float16")]
    [InlineData("edm2-s-512-autoguidance.yaml", "float16")]
    [InlineData("dit-xl-256.yaml", "tf32")]
    [InlineData("sit-xl-256.yaml", "tf32")]
    public void A_published_result_has_its_publishers_precision_and_names_only_downloads(string name, string precision)
    {
        var job = Read(name);

        Assert.Equal((50_000, precision), (job.Seeds.Count, job.Precision));
        Assert.All(job.Sources.Where(source => source.Key != "extractor"), source =>
            Assert.StartsWith("https://", source.Text)
        );
    }

    [Fact]
    public void The_check_makes_the_calls_of_the_published_figure_and_needs_no_file_of_the_users()
    {
        Assert.Equal(79, Assert.Single(Read("check-heun.yaml").Samplers).Resolve(modelRange: null).Nfe);
        Assert.All(ClientJob.Read(Repository.File("examples/paper/check-heun.yaml")).Files, file =>
            Assert.NotNull(file.Download)
        );
    }

    [Theory]
    [InlineData("ou.yaml", 24)]
    [InlineData("ode.yaml", 36)]
    [InlineData("ode-exact.yaml", 3)]
    [InlineData("linear-factor.yaml", 20)]
    public void An_experiment_on_the_bundled_model_has_its_runs(string name, int runs) =>
        Assert.Equal(runs, Read($"../claims/{name}").Samplers.Count);

    private static SamplingRequest Read(string name) =>
        SamplingJob.Parse(File.ReadAllText(Repository.File($"examples/paper/{name}")), name);
}
