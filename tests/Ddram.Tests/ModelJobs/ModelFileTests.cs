using System.IO.Compression;
using Ddram.Jobs.Resolved;
using Ddram.Models.Denoisers;
using Ddram.Models.Onnx;
using Ddram.Sampling.Conventions;
using Ddram.Tests.Models;
using Google.Protobuf;

namespace Ddram.Tests.ModelJobs;

/// <summary>The files and keys of one model, as a job gives them.</summary>
public sealed class ModelFileTests(ModelJobUser user) : IClassFixture<ModelJobUser>
{
    private const string Scored = "metrics: {extractor: builtin:fashion, reference: builtin:fashion}";

    [Theory]
    [InlineData("model: families/sit.pt\n" + Scored, "'decoder': https://huggingface.co/stabilityai/sd-vae-ft-ema")]
    [InlineData("model: families/edm2-latent.pkl\nstatistics: {extractor: identity}", "only images can be scored")]
    [InlineData("model: families/edm2-latent.pkl\nsave: png", "'decoder': https://huggingface.co/stabilityai/")]
    [InlineData("model: {network: families/edm2-rgb.pkl, guide: families/sit.pt}", "guide 'sit.pt': its samples are")]
    [InlineData("model: {network: families/edm2-rgb.pkl, decoder: diffusers/vae}", "decoder 'vae': the network's")]
    [InlineData("model: {network: families/sit.pt, decoder: families/dit.pt}", "decoder 'dit.pt': it is a single")]
    [InlineData("model: {network: families/sit.pt, decoder: diffusers/flat}", "decoder 'flat': ")]
    [InlineData("model: {network: families/sit.pt, decoder: 'builtin:fashion'}", "no decoder is built in")]
    [InlineData("model: families/edm2-rgb.pkl\nsampler: {guidance: {scale: 2}}", "as its 'guide'")]
    [InlineData("model: families/dit.pt", "family")]
    [InlineData("model: {network: families/dit.pt, family: unet}", "the choices are: dit, sit, repa")]
    [InlineData("model: {network: diffusers/flat, family: dit}", "Remove 'family'")]
    [InlineData("model: {family: dit}", "needs 'network'")]
    [InlineData("model: families/sit.pt\ndecoder: diffusers/vae", "'decoder' is a key of a model")]
    [InlineData("model: {network: diffusers/v-class.onnx, predicts: v}", "'class: 0'")]
    [InlineData("model: {network: diffusers/v-class.onnx, predicts: v}\nclass: balanced", "'class: 0'")]
    [InlineData("model: diffusers/flat\nclass: balanced", "not conditional")]
    [InlineData("model: families/sit.pt\nclass: random", "neither a class's number nor 'balanced'")]
    [InlineData("model: diffusers/vae", "as the model's 'decoder'")]
    [InlineData("model: google/ddpm-cifar10-32", "write https://huggingface.co/google/ddpm-cifar10-32")]
    public async Task A_misfit_is_refused_before_any_sampling(string keys, string cause) =>
        Assert.Contains(cause, await user.RefusalAsync($"seeds: 0-3\n{keys}"));

    [Fact]
    public void Each_of_the_betas_that_a_job_can_name_has_its_table() =>
        Assert.Equal(NoiseTables.Named.Keys, ConventionKey.Named("betas").Declaration.Choices);

    [Fact]
    public async Task A_map_or_list_of_one_file_is_the_same_job()
    {
        var plain = await IdAsync("builtin:fashion");

        Assert.Equal(plain, await IdAsync("{network: builtin:fashion}"));
        Assert.Equal(plain, await IdAsync("[builtin:fashion]"));
    }

    [Fact]
    public async Task A_zipped_folder_is_stored_as_the_folder_is()
    {
        var folder = user.Folder;
        await ZipFile.CreateFromDirectoryAsync(
            folder["diffusers/pipeline"],
            folder["mine.zip"],
            CompressionLevel.Optimal,
            includeBaseDirectory: true,
            TestContext.Current.CancellationToken
        );

        Assert.Equal(await SeriesAsync("model: diffusers/pipeline/"), await SeriesAsync("model: mine.zip"));
    }

    [Fact]
    public async Task External_data_beside_a_graph_travels_with_it()
    {
        using var data = new MemoryStream();
        var graph = DetachedWeights.WriteBeside(TestFamilies.Load("families/edm2-rgb.pkl").Model, "net.data", data);
        Assert.NotEqual(0, data.Length);
        user.Folder.Write("export/net.onnx", graph.ToByteArray());
        const string Keys = "seeds: 0, save: npy, sampler: {steps: 2}";

        Assert.Contains("'net.data', which is missing", await user.RefusalAsync($"{{model: export/net.onnx, {Keys}}}"));
        user.Folder.Write("export/net.data", data.ToArray());
        var exported = await user.RunAsync($"{{model: export/net.onnx, {Keys}}}");

        var original = await user.RunAsync($"{{model: families/edm2-rgb.pkl, {Keys}}}");
        Assert.Equal(original.Samples().Data, exported.Samples().Data);
    }

    [Fact]
    public async Task A_pipeline_decodes_with_its_own_vae_and_its_images_are_scored()
    {
        ModelJobUser.Copy(user.Folder, "diffusers/latent", "whole");
        ModelJobUser.Copy(user.Folder, "diffusers/vae", "whole/vae");
        user.Folder.Write("whole/model_index.json", """{"vae": ["diffusers", "AutoencoderKL"]}""");
        const string Keys = "seeds: 0-2, sampler: {solver: ddim, steps: 2}";

        var own = await user.RunAsync($"{{model: whole, {Keys}, save: npy}}");
        var named = await user.RunAsync($"{{model: {{network: diffusers/latent, decoder: whole}}, {Keys}, save: npy}}");
        var shape = own.Samples().Shape.Select(length => (int)length).ToArray();
        user.Folder.Write("pixels.onnx", TestModels.PixelExtractor(shape[1], shape[2], shape[3]));
        var pictures = await user.RunAsync($"{{model: whole, {Keys}, statistics: {{extractor: pixels.onnx}}}}");

        Assert.Equal(3, shape[1]);
        Assert.Equal(named.Samples().Data, own.Samples().Data);
        Assert.Equal(3, pictures.Keys.Count(path => path.Contains("/000000/", StringComparison.Ordinal)));
        Assert.Contains(pictures.Keys, path => path.EndsWith(".npz", StringComparison.Ordinal));
    }

    [Fact]
    public async Task Whatever_changes_the_samples_changes_their_chunks_and_an_unused_guide_does_not()
    {
        const string Guided = "\nsampler: {guidance: {scale: 2}}";
        const string Latent = "model: {network: families/edm2-latent.pkl";
        const string Plain = "model: {network: diffusers/noise-int64.onnx, predicts: ";
        string[] jobs =
        [
            Latent + "}",
            Latent + "}\nclass: balanced",
            Latent + ", decoder: diffusers/vae}",
            Latent + ", guide: families/edm2-latent.pkl}" + Guided,
            Latent + ", guide: families/edm2-latent-guide.pkl}" + Guided,
            "model: {network: families/dit.pt, family: dit}",
            "model: {network: families/dit.pt, family: sit}",
            Plain + "noise}",
            Plain + "v}",
            Plain + "v, betas: cosine}",
        ];
        var series = new List<string>();
        foreach (var job in jobs)
        {
            series.Add(await SeriesAsync(job));
        }

        Assert.Distinct(series);
        var unguided = await user.ResolveAsync(
            $"seeds: 0\nsave: npy\n{Latent}, guide: families/edm2-latent-guide.pkl}}"
        );
        Assert.Equal(series[0], unguided.Runs[0].Series);
        Assert.StartsWith("edm2-latent-guide.pkl: This guide is not used", Assert.Single(unguided.Warnings));
    }

    [Theory]
    [InlineData("diffusers/flat")]
    [InlineData("{network: diffusers/noise-int64.onnx, predicts: noise}")]
    [InlineData("{network: families/edm2-latent.pkl, decoder: diffusers/vae}")]
    [InlineData("{network: families/dit.pt, family: dit}")]
    [InlineData("families/sit.pt")]
    [InlineData("families/repa.safetensors")]
    public async Task Float16_gives_nearly_the_same_samples(string model)
    {
        var job = $"model: {model}\nseeds: 0\nsave: npy\nsampler: {{solver: euler, sigmas: [2, 0.5]}}";

        var single = (await user.RunAsync(job)).Samples().ToDoubles();
        var half = (await user.RunAsync(job + "\nprecision: float16")).Samples().ToDoubles();

        var error = single.Zip(half, (first, second) => Math.Abs(first - second)).Max();
        Assert.InRange(error / single.Max(Math.Abs), 1e-7, 2e-2);
    }

    private async Task<string> IdAsync(string model) =>
        new JobLayout(await user.ResolveAsync($"model: {model}\nseeds: 0")).Id;

    private async Task<string> SeriesAsync(string keys) =>
        (await user.ResolveAsync($"seeds: 0\nsave: npy\n{keys}")).Runs[0].Series;
}
