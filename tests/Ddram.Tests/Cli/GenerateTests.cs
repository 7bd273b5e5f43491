using System.IO.Compression;
using Ddram.Tests.Models;

namespace Ddram.Tests.Cli;

public sealed class GenerateTests : IDisposable
{
    private readonly RunFixture _user = new();

    private string[] Pictures => [.. _user.Folder.Files("pictures", "*.png").Where(file => file[0] != '.')];

    public void Dispose() => _user.Dispose();

    [Theory]
    [InlineData("--steps 3", "{solver: heun, steps: 3}")]
    [InlineData(
        "--steps=3 --solver=midpoint --disc=ve --schedule=vp --scaling=vp --S_max=inf",
        "{solver: rmd, steps: 3, schedule: ve, process: vp}"
    )]
    [InlineData(
        "--steps 4 --solver euler --schedule ve --sigma_min 0.01 --sigma_max=20 --rho 3 --S_churn 1 --S_min=0.05 --S_max 10 --S_noise 1.1",
        "{solver: euler, steps: 4, process: ve, schedule: edm, sigmaMin: 0.01, sigmaMax: 20, rho: 3, churn: {amount: 1, min: 0.05, max: 10, noise: 1.1}}"
    )]
    public async Task Flags_in_either_spelling_give_the_pictures_of_the_same_job(string flags, string sampler)
    {
        _user.Folder.Write("net.pkl", TestCheckpoints.Bytes("ddpmpp-vp-cond"));

        await GenerateAsync($"--network=net.pkl --seeds 1,5-6 --class 1 --batch 2 {flags}");
        await _user.RunAsync(
            $"{{model: net.pkl, seeds: '1,5-6', class: 1, sampler: {sampler}}}",
            flags: ["--batch", "2"]
        );

        Assert.Equal(["000001.png", "000005.png", "000006.png"], Pictures);
        Assert.All(Pictures, file =>
            Assert.Equal(
                _user.Folder.Read($"out/{_user.Runs()[0].GetProperty("directory")}/000000/{file}"),
                _user.Folder.Read($"pictures/{file}")
            )
        );
    }

    [Fact]
    public async Task Run_again_it_makes_only_what_is_missing_and_more_seeds_join_the_folder()
    {
        await GenerateAsync("--network images.onnx --subdirs --seeds 998-999");
        File.Delete(_user.Folder["pictures/000000/000998.png"]);

        Assert.Contains(" 0 to make", await GenerateAsync("--network images.onnx --subdirs --seeds 998-999"));
        await GenerateAsync("--network images.onnx --subdirs --seeds 1234");

        Assert.Equal(["000000/000998.png", "000000/000999.png", "001000/001234.png"], Pictures);
    }

    [Fact]
    public async Task A_bare_transformer_takes_its_family_and_no_flag_that_was_left_out_is_called_ignored()
    {
        File.Copy(Repository.Data("families/dit.pt"), _user.Folder["dit.pt"]);
        ZipFile.CreateFromDirectory(Repository.Data("diffusers/vae"), _user.Folder["vae.zip"]);

        var error = await GenerateAsync(
            "--network dit.pt --family dit --decoder vae.zip --solver ddim --steps 2 --seeds 0"
        );

        Assert.Equal(["000000.png"], Pictures);
        Assert.DoesNotContain("ignored", error);
    }

    [Fact]
    public async Task Stating_a_default_is_the_same_sampler()
    {
        await GenerateAsync("--network images.onnx --seeds 0");
        await GenerateAsync("--network images.onnx --seeds 1 --steps 18 --solver Heun");

        Assert.Equal(["000000.png", "000001.png"], Pictures);
    }

    [Fact]
    public async Task Stale_pictures_of_another_sampler_are_kept_aside_and_not_scored()
    {
        _user.Folder.Write("pixels.onnx", TestPictures.Extractor);
        await GenerateAsync("--network images.onnx --seeds 0-4 --steps 2");
        await GenerateAsync("--network images.onnx --seeds 0-2 --steps 3");

        var (output, _) = await DdramProcess.RunAsync(
            _user.Folder.Root,
            0,
            "fid",
            "ref",
            "--data",
            "pictures",
            "--dest",
            "ref.npz",
            "--extractor",
            "pixels.onnx"
        );

        Assert.Contains("3 images", output);
        Assert.Equal(5, _user.Folder.Files("pictures/.ddram/previous", "*.png").Length);
    }

    [Fact]
    public async Task A_picture_of_the_users_own_is_never_replaced()
    {
        _user.Folder.Write("pictures/000000.png", "mine");

        Assert.Contains("did not write", await GenerateAsync("--network images.onnx", exitCode: 2));
        Assert.Equal("mine"u8, _user.Folder.Read("pictures/000000.png"));
    }

    [Theory]
    [InlineData("--schedule vp", "--scaling none")]
    [InlineData("--steps many", "steps")]
    [InlineData("--class 1", "not conditional")]
    [InlineData("--net images.onnx", "Keep one")]
    [InlineData("--guidance 2", "null class")]
    [InlineData("--preset edm2-img64-s", "The nearest is 'edm2-img64-s-fid'")]
    public async Task A_bad_flag_exits_2_and_speaks_of_no_line(string flags, string cause)
    {
        var error = await GenerateAsync($"--network images.onnx {flags}", exitCode: 2);

        Assert.Contains(cause, error);
        Assert.DoesNotContain("line ", error);
    }

    [Fact]
    public async Task The_help_says_that_pictures_differ_from_edms() =>
        Assert.Contains(
            "differs from EDM's",
            (await DdramProcess.RunAsync(_user.Folder.Root, 0, "generate", "--help")).Output
        );

    private async Task<string> GenerateAsync(string flags, int exitCode = 0) =>
        (
            await DdramProcess.RunAsync(
                _user.Folder.Root,
                exitCode,
                ["generate", "--outdir", "pictures", "--device", "cpu", .. flags.Split(' ')]
            )
        ).Error;
}
