using Ddram.Tests.Models;

namespace Ddram.Tests.Cli;

public sealed class ImportTests : IDisposable
{
    private readonly RunFixture _user = new();

    public void Dispose() => _user.Dispose();

    [Theory]
    [InlineData("adm-iddpm", "float32")]
    [InlineData("ddpmpp-vp-cond", "float16")]
    public async Task An_imported_checkpoint_gives_the_samples_of_its_pickle(string name, string precision)
    {
        const string Rest = "seeds: 0-2, sampler: {steps: 3}, save: npy";
        _user.Folder.Write("net.pkl", TestCheckpoints.Bytes(name));

        await ImportAsync(0, "net.pkl", "--out", "net.onnx", "--precision", precision);
        await _user.RunAsync($"{{model: net.pkl, precision: {precision}, {Rest}}}");
        await _user.RunAsync($"{{model: net.onnx, {Rest}}}", output: "imported");

        Assert.Equal(_user.Exported(), _user.Exported("imported"));
    }

    [Theory]
    [InlineData("diffusers/learned", "", "")]
    [InlineData("diffusers/noise-int64.onnx", "--predicts v --betas cosine", "predicts: v, betas: cosine")]
    [InlineData("families/edm2-latent.pkl", "", "")]
    [InlineData("families/dit.pt", "--family dit", "family: dit")]
    public async Task An_import_of_any_family_gives_the_samples_of_its_source(string model, string flags, string keys)
    {
        const string Rest = "seeds: 0-1, sampler: {solver: ddpm, steps: 3}, save: npy";
        await using var user = new ModelJobs.ModelJobUser();
        await user.InitializeAsync();

        string[] arguments = [user.Folder[model], "--out", user.Folder["net.onnx"], "--precision", "float16"];
        await ImportAsync(0, [.. arguments, .. flags.Split(' ', StringSplitOptions.RemoveEmptyEntries)]);

        var source = await user.RunAsync($"{{model: {{network: {model}, {keys}}}, precision: float16, {Rest}}}");
        var imported = await user.RunAsync($"{{model: net.onnx, {Rest}}}");
        Assert.Equal(source.Samples().Data, imported.Samples().Data);
    }

    [Fact]
    public async Task A_job_in_float16_does_not_reuse_the_chunks_of_float32()
    {
        const string Job = "model: net.pkl\nseeds: 0-1\nsampler: {steps: 3}\nsave: npy";
        _user.Folder.Write("net.pkl", TestCheckpoints.Bytes("ddpmpp-edm"));

        await _user.RunAsync(Job);
        await _user.RunAsync(Job + "\nprecision: float16", output: "half");

        double[] full = _user.Array("samples.npy").ToDoubles(),
            half = _user.Array("samples.npy", "half").ToDoubles();
        Assert.InRange(full.Zip(half, (a, b) => Math.Abs(a - b)).Max() / full.Max(Math.Abs), 1e-6, 2e-2);
    }

    [Fact]
    public async Task An_imported_extractor_keeps_the_identity_of_its_weights()
    {
        var weights = TestWeights.Bytes("dinov2-vits14");
        _user.Folder.Write("dino.pth", weights);

        Assert.Contains("384 features", (await ImportAsync(0, "dino.pth", "--out", "dino.onnx")).Output);
        Assert.Equal(
            Convert.ToHexStringLower(System.Security.Cryptography.SHA256.HashData(weights)),
            _user.Folder.Read("dino.onnx").AsExtractor().SourceSha256
        );
    }

    [Theory]
    [InlineData("old.onnx", "cut off")]
    [InlineData("cut.pkl", "one of the inputs")]
    public async Task A_refused_import_replaces_nothing(string output, string cause)
    {
        _user.Folder.Write("cut.pkl", TestCheckpoints.Bytes("ddpmpp-edm")[..9_000]);
        _user.Folder.Write("old.onnx", "old");
        var before = _user.Folder.Read(output);

        Assert.Contains(cause, (await ImportAsync(2, "cut.pkl", "--out", output)).Error);
        Assert.Equal(before, _user.Folder.Read(output));
        Assert.Empty(_user.Folder.Files(".", "*.part"));
    }

    private Task<(string Output, string Error)> ImportAsync(int exitCode, params string[] arguments) =>
        DdramProcess.RunAsync(_user.Folder.Root, exitCode, ["import", .. arguments]);
}
