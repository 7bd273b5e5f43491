using Ddram.Tests.Cli;
using Ddram.Tests.JobFiles;

namespace Ddram.Tests.Manual;

/// <summary>
/// The pages that a new user reads first say what the product does. tools/check-install.sh runs the README.
/// </summary>
public sealed class FirstStepsTests
{
    private const string Fashion = "model: builtin:fashion\nseeds: 0-9\n";

    [Fact]
    public void The_tutorial_shows_the_job_that_the_README_runs()
    {
        var shown = ManualPage.Blocks("docs/tutorial.md", "yaml")[0];

        var lines = ManualPage
            .Read("examples/quickstart.yaml")
            .Split('\n')
            .Select(line => line.Split('#')[0].TrimEnd());

        Assert.Contains(" run examples/quickstart.yaml --out out", ManualPage.Blocks("README.md", "sh")[0]);
        Assert.Equal(lines.Where(line => line.Length > 0), shown.TrimEnd().Split('\n'));
    }

    [Theory]
    [InlineData("README.md")]
    [InlineData("docs/tutorial.md")]
    public void Every_job_on_the_page_can_be_read(string page)
    {
        var jobs = ManualPage.Blocks(page, "yaml");

        Assert.NotEmpty(jobs);
        Assert.All(jobs, job => Assert.NotEmpty(SamplingJob.Parse(job, "job").Samplers));
    }

    [Theory]
    [InlineData("model: builtin:fashion\nseed: 0-9", "'seed' is not a key of a job. The nearest is 'seeds'")]
    [InlineData("model: pointer.pkl\nseeds: 0", "it is a Git LFS pointer, not the file itself")]
    [InlineData(Fashion + "sampler: {solver: heun, eta: 1}", "heun solves the ODE only")]
    [InlineData(Fashion + "sampler: {guidance: {scale: 2}}", "this model was not trained with a null class")]
    [InlineData(
        Fashion + "metrics: {extractor: builtin:fashion, reference: builtin:fashion, scores: kid}",
        "kid compares single samples, and this holds only statistics"
    )]
    public async Task The_page_of_errors_quotes_the_real_message(string job, string message)
    {
        using var user = new RunFixture();
        user.Folder.Write("pointer.pkl", "version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 1\n");

        var (_, error) = await user.RunAsync(job, exitCode: 2, flags: "--dry-run");

        Assert.Contains(message, error);
        Assert.Contains($"`{message}`", ManualPage.Read("docs/errors.md"));
    }
}
