using Ddram.Sampling;
using Ddram.Tests.Metrics;
using Ddram.Tests.Models;

namespace Ddram.Tests.ModelJobs;

/// <summary>The keys of a convention, on diffusers models and transformers.</summary>
public sealed class FamilyConventionTests : IClassFixture<ModelJobUser>
{
    private const string Sit = "network: families/sit.pt";
    private const string Alone = "network: lone/deep/unet";

    private readonly ModelJobUser _user;

    public FamilyConventionTests(ModelJobUser user)
    {
        _user = user;
        ModelJobUser.Copy(user.Folder, "diffusers/conditional", "flow");
        ModelJobUser.Copy(user.Folder, "diffusers/conditional/unet", "lone/deep/unet");
        WriteScheduler("'shift': 3");
    }

    [Theory]
    [InlineData("network: flow", "solver: ddim")]
    [InlineData("network: flow, predicts: flow", "solver: euler, process: flow, schedule: flow-match")]
    [InlineData($"{Alone}, scheduler: flow/scheduler", "solver: ddim")]
    [InlineData($"{Alone}, predicts: flow", "solver: ddim, schedule: flow-match, shift: 3")]
    public async Task A_flow_scheduler_gives_the_time_and_the_shift(string model, string sampler)
    {
        var spelledOut = await SampleAsync(
            $"{Alone}, predicts: flow, time: {{noise: 1000, data: 0}}",
            "solver: euler, process: flow, schedule: flow-match, shift: 3"
        );

        Close.Equal(spelledOut, await SampleAsync(model, sampler), 1e-3);
    }

    [Fact]
    public async Task A_shift_of_one_overrides_the_schedulers()
    {
        var unshifted = await SampleAsync($"{Alone}, predicts: flow", "solver: ddim, schedule: flow-match");

        Close.Equal(unshifted, await SampleAsync("network: flow", "solver: ddim, shift: 1"), 1e-5);
    }

    [Fact]
    public async Task What_is_guessed_or_not_followed_of_a_flow_is_said()
    {
        WriteScheduler("'use_dynamic_shifting': true");

        var guessed = await _user.ResolveAsync($"{{model: {{{Alone}, predicts: flow}}, seeds: 0}}");
        var dynamic = await _user.ResolveAsync("{model: flow, seeds: 0}");

        Assert.Contains("assumes 'time: {noise: 1000, data: 0}'", Assert.Single(guessed.Warnings));
        Assert.Contains("use_dynamic_shifting", Assert.Single(dynamic.Warnings));
        Assert.Equal(Releases.Third, dynamic.NeedsRelease);
    }

    [Fact]
    public async Task A_u_nets_null_class_guides_and_its_size_may_change()
    {
        const string Model = "network: flow, size: [4, 12]";
        const string OneStep = "solver: ddim, sigmas: [1]";
        async Task<double[]> OfAsync(string keys, int label, string guidance = "") =>
            (
                await _user.RunAsync(
                    $"{{model: {{{Model}{keys}}}, class: {label}, seeds: 0, save: npy, sampler: {{{OneStep}{guidance}}}}}"
                )
            )
                .Samples()
                .ToDoubles();

        var (own, none) = (await OfAsync("", label: 1), await OfAsync("", label: 3));
        var guided = await OfAsync(", classes: 2, nullClass: 3", label: 1, ", guidance: {scale: 2}");

        Close.Equal(own.Zip(none, (a, b) => (2 * a) - b), guided, 1e-4);
        Assert.Equal(0, guided.Length % (4 * 12));
    }

    [Theory]
    [InlineData("family: repa", "time: {noise: 1, data: 0}")]
    [InlineData("family: sit", "predicts: flow, time: {noise: 0, data: 1}")]
    public async Task A_transformers_keys_may_stand_for_its_family(string family, string keys)
    {
        const string Sampler = "solver: euler, process: flow";

        Assert.Equal(await SampleAsync($"{Sit}, {family}", Sampler), await SampleAsync($"{Sit}, {keys}", Sampler));
    }

    [Fact]
    public async Task Keys_that_the_network_does_not_take_are_the_guides()
    {
        const string Guided = "solver: ddim, guidance: {scale: 2}";
        const string Edm2 = "network: families/edm2-rgb.pkl, guide: plain.onnx, predicts: sample";
        var shape = TestFamilies.Load("families/edm2-rgb.pkl").Shape.Select(length => (long)length).ToArray();
        _user.Folder.Write("zero.onnx", TestModels.Denoiser(shape, (x, _) => x * 0));
        _user.Folder.Write(
            "plain.onnx",
            _user.Folder.Read("zero.onnx").Edited(model => model.OpsetImport[0].Version = 17)
        );

        var byDenoiser = await SampleAsync("network: families/edm2-rgb.pkl, guide: zero.onnx", Guided);

        Close.Equal(byDenoiser, await SampleAsync(Edm2, Guided), 1e-4);
        Assert.Contains("'heads' is only for", await _user.RefusalAsync($"{{model: {{{Edm2}, heads: 2}}, seeds: 0}}"));
    }

    [Fact]
    public async Task The_sigmoid_betas_are_those_of_denoising_diffusion_pytorch()
    {
        var job = await _user.ResolveAsync($"{{model: {{{Sit}, predicts: v, betas: sigmoid}}, seeds: 0, save: npy}}");

        // Half of the signal is left at the middle, and the last beta is cut to 0.999.
        var table = job.Model!.NoiseRange.Table!;
        Assert.Equal(1, table[499], 1e-9);
        Assert.Equal(1000, (1 + (table[999] * table[999])) / (1 + (table[998] * table[998])), 1e-6);
        Assert.Equal(0.0173311683, table[0], 1e-9);
    }

    [Theory]
    [InlineData($"{Sit}, predicts: mean-flow", "takes one time")]
    [InlineData("network: flow, predicts: mean-flow", "takes one time")]
    [InlineData($"{Sit}, size: 8", "'size' is only for")]
    [InlineData($"{Sit}, family: sit, nullClass: 0", "only the last")]
    [InlineData("network: flow, size: 5", "multiples of")]
    [InlineData("network: flow, classes: 2, nullClass: 999", "must stay within it")]
    [InlineData("network: families/edm2-rgb.pkl, time: {noise: 0, data: 1}", "'time' is only for")]
    public async Task A_key_that_the_kind_cannot_follow_is_refused(string model, string message) =>
        Assert.Contains(message, await _user.RefusalAsync($"{{model: {{{model}}}, seeds: 0, save: npy}}"));

    private void WriteScheduler(string settings) =>
        _user.Folder.Write(
            "flow/scheduler/scheduler_config.json",
            $"{{'_class_name': 'FlowMatchEulerDiscreteScheduler', {settings}}}".Replace('\'', '"')
        );

    private async Task<double[]> SampleAsync(string model, string sampler)
    {
        var result = await _user.RunAsync(
            $"{{model: {{{model}}}, seeds: 0-1, save: npy, sampler: {{steps: 3, {sampler}}}}}"
        );
        return result.Samples().ToDoubles();
    }
}
