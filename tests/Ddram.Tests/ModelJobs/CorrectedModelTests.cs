using Ddram.Coordinator.Submission;
using Ddram.Jobs.Resolved;
using Ddram.Sampling;

namespace Ddram.Tests.ModelJobs;

/// <summary>Models that release 0.2.0 sampled wrongly, beside those that it got right.</summary>
public sealed class CorrectedModelTests : IClassFixture<ModelJobUser>
{
    private const string Ddim = "seeds: 0-1\nsave: npy\nsampler: {solver: ddim, steps: 5}";

    private readonly ModelJobUser _user;

    public CorrectedModelTests(ModelJobUser user)
    {
        _user = user;
        ModelJobUser.Copy(user.Folder, "checkpoints", ".");

        // A run of diffusers' trainer has its pipeline at the top, and no scheduler in its checkpoints.
        ModelJobUser.Copy(user.Folder, "checkpoints/checkpoint-500", "training/checkpoint-500");
        ModelJobUser.Copy(user.Folder, "checkpoints/pipe3/scheduler", "training/scheduler");
        ModelJobUser.Copy(user.Folder, "checkpoints/pipe3/scheduler", "averaged/scheduler");
        ModelJobUser.Copy(user.Folder, "checkpoints/checkpoint-500/unet_ema", "averaged/unet");
    }

    // These ids are those that release 0.2.0 gave.
    [Theory]
    [InlineData("families/sit.pt", "8e04e356fd568489")]
    [InlineData(
        "{network: families/dit.pt, family: dit, guide: families/dit.pt, decoder: diffusers/vae}",
        "7972810f0b15cc86"
    )]
    [InlineData("diffusers/pipeline", "c6279b9a26ac7c16")]
    [InlineData("{network: diffusers/noise-int64.onnx, predicts: noise, betas: linear}", "b2e29d10e48e4cbb")]
    [InlineData("pipe4", "32f83b3cb85e6648")]
    public async Task A_job_that_was_right_keeps_its_id(string model, string id)
    {
        var job = await _user.ResolveAsync(
            $"{{name: j, model: {model}, seeds: 0, sampler: {{solver: heun, steps: 2}}}}"
        );

        Assert.Equal(id, new JobLayout(job).Id);
    }

    // And these are the names under which it stored their chunks.
    [Theory]
    [InlineData("run1.pt", "48bddcf34523babd5c6feeaa84f6f3d9")]
    [InlineData("run4.pt", "28686f04b2b22d845bd969fdbfe3a885")]
    [InlineData("run8.pt", "824974129294814bae90df665f2b37cd")]
    [InlineData("run9.pt", "3ccdef1a0bc941498b3a92fef2b53099")]
    [InlineData("pipe2", "293381b45f088d7a9a53e58bb4e0f2ec")]
    [InlineData("pipe4", "752268921f72831128f99221cceb0bd6")]
    public async Task A_corrected_job_has_new_chunks_and_needs_a_new_worker(string model, string wrongSeries)
    {
        var job = await _user.ResolveAsync($"model: {model}\n{Ddim}");

        Assert.Equal(Releases.Third, job.NeedsRelease);
        Assert.NotEqual(wrongSeries, job.Runs[0].Series);
    }

    [Theory]
    [InlineData("pipe4")]
    [InlineData("pipe5")]
    public async Task Of_a_schedulers_solvers_only_the_corrected_one_needs_a_new_worker(string model)
    {
        var ddim = await _user.ResolveAsync($"model: {model}\n{Ddim}");
        var heun = await _user.ResolveAsync($"model: {model}\nseeds: 0\nsampler: {{solver: heun}}");

        Assert.Equal((Releases.Third, Releases.Second), (ddim.NeedsRelease, heun.NeedsRelease));
    }

    [Fact]
    public async Task A_stored_job_that_was_read_wrongly_gets_no_further_chunks()
    {
        var job = await _user.ResolveAsync($"model: run4.pt\nchunkSize: 1\n{Ddim}");
        await _user.RunAsync($"model: run4.pt\n{Ddim}");
        var asBefore = job with { Model = job.Model! with { ReadSince = null }, NeedsRelease = Releases.Second };

        var layout = await _user
            .Host.Get<JobControl>()
            .SubmitAsync(asBefore, traceParent: null, TestContext.Current.CancellationToken);
        var status = await _user.Host.UntilEndedAsync(layout.Id);

        Assert.Contains("read this model wrongly. Send it again", status.Runs[0].Error);
    }

    [Theory]
    [InlineData("training/checkpoint-500/unet_ema", "scheduler")]
    [InlineData("{network: training/checkpoint-500/unet_ema, predicts: noise, betas: linear}", "scheduler")]
    [InlineData("training/checkpoint-500", "weights scheduler")]
    [InlineData("{network: checkpoint-500, weights: unet_ema, scheduler: pipe3}", "")]
    [InlineData("{network: checkpoint-500/unet_ema, scheduler: pipe3/scheduler}", "")]
    [InlineData("{network: checkpoint-500/unet_ema, scheduler: pipe3/scheduler/scheduler_config.json}", "")]
    public async Task A_checkpoint_of_a_run_is_sampled_as_its_pipeline_is(string model, string assumed)
    {
        var pipeline = await _user.RunAsync($"model: averaged\n{Ddim}");

        var files = await _user.RunAsync($"model: {model}\n{Ddim}");

        Assert.Equal(pipeline.Samples().ToDoubles(), files.Samples().ToDoubles());
        var facts = files.Runs[0].GetProperty("model").GetProperty("assumed").EnumerateObject().ToList();
        Assert.Equal(assumed, string.Join(' ', facts.Select(fact => fact.Name)));
        Assert.Equal(facts.Count, files.Result.GetProperty("warnings").GetArrayLength());
    }

    [Fact]
    public async Task The_job_can_choose_a_checkpoints_plain_weights()
    {
        var alone = await _user.RunAsync($"model: training/checkpoint-500/unet\n{Ddim}");
        var averaged = await _user.RunAsync($"model: training/checkpoint-500\n{Ddim}");

        var chosen = await _user.RunAsync($"model: {{network: training/checkpoint-500, weights: unet}}\n{Ddim}");

        Assert.Equal(alone.Samples().ToDoubles(), chosen.Samples().ToDoubles());
        Assert.NotEqual(averaged.Samples().ToDoubles(), chosen.Samples().ToDoubles());
    }
}
