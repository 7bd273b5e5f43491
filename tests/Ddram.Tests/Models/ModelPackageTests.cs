using System.Text;
using Ddram.Models;
using Ddram.Models.Folders;
using Ddram.Sampling.Conventions;
using Ddram.Tests.Cli;
using Ddram.Tests.Formats;

namespace Ddram.Tests.Models;

public sealed class ModelPackageTests
{
    private const string Weights = "unet/diffusion_pytorch_model.safetensors";
    private const string Index = "unet/diffusion_pytorch_model.safetensors.index.json";

    private readonly MemoryFolder _folder = new("diffusers/latent");

    [Fact]
    public void A_package_holds_only_what_is_needed_so_other_files_leave_its_bytes_alone()
    {
        var before = Packed();
        _folder.Files["README.md"] = [1];
        _folder.Files["unet/diffusion_pytorch_model.bin"] = [2];
        _folder.Files["unet/diffusion_pytorch_model.fp16.safetensors"] = [3];

        Assert.Equal(before, Packed());
        Assert.Equal(
            ["model_index.json", "scheduler/scheduler_config.json", "unet/config.json", Weights],
            TestZips.Entries(before).Select(entry => entry.Name)
        );
    }

    [Theory]
    [InlineData("")]
    [InlineData("my model/")]
    [InlineData(@"runs\ddpm\")]
    public void A_users_own_zip_may_be_compressed_and_have_a_top_folder(string top)
    {
        // The padding makes one file large enough to be unpacked on disk.
        _folder.Files["unet/config.json"] =
        [
            .. _folder.Files["unet/config.json"],
            .. Enumerable.Repeat((byte)' ', 2 << 20),
        ];

        var denoiser = TestZips.Deflated([.. _folder.Entries(top), ("__MACOSX/._x", [0])]).AsDenoiser();

        Assert.All(SingleCalls.Errors(denoiser, "diffusers/latent.expected.npz"), error =>
            Assert.InRange(error, 0, 1e-4)
        );
    }

    [Fact]
    public void A_zip_of_one_checkpoint_is_that_checkpoint_and_one_of_several_is_refused()
    {
        var file = TestFamilies.Open("families/sit.pt").ToArray();

        Assert.Equal(7, TestZips.Deflated(("sit.pt", file)).AsDenoiser().Classes);
        Assert.Contains("'a.pt' and 'b.pt'", Refusal(TestZips.Deflated(("a.pt", [1]), ("b.pt", [1]))));
        Assert.Contains("holds no model", Refusal(TestZips.Deflated(("a.png", [1]))));
    }

    [Fact]
    public void A_zip_bomb_is_refused()
    {
        _folder.Files[Weights] = new byte[20 << 20];

        Assert.Contains("4 times its own size", Refusal(TestZips.Deflated(_folder.Entries())));
    }

    [Fact]
    public void A_model_that_cannot_be_sampled_is_refused_before_its_weights_are_fetched()
    {
        _folder.Set("unet/config.json", "'_class_name': 'UNet2DConditionModel'");

        Assert.Contains("text-conditioned", _folder.Refusal());
        Assert.DoesNotContain(Weights, _folder.Opened);
    }

    [Fact]
    public void Weights_that_are_a_git_lfs_pointer_cut_off_or_missing_are_named()
    {
        _folder.Files[Weights] = _folder.Files[Weights][..^1];
        Assert.Contains($"in '{Weights}', it ends too soon", _folder.Refusal());

        _folder.Files[Weights] = "version https://git-lfs.github.com/spec/v1\n"u8.ToArray();
        Assert.Contains($"in '{Weights}', it is a Git LFS pointer", _folder.Refusal());

        _folder.Files.Remove(Weights);
        Assert.Contains($"there is no '{Weights}'", _folder.Refusal());
    }

    [Theory]
    [InlineData("../config.json", "must be a bare file name")]
    [InlineData("a/b.safetensors", "must be a bare file name")]
    [InlineData("gone.safetensors", "needs the file 'unet/gone.safetensors'")]
    public void A_shard_must_lie_beside_its_index(string shard, string cause)
    {
        var folder = new MemoryFolder("diffusers/learned");
        folder.Files[Index] = Encoding.UTF8.GetBytes($$$"""{"weight_map": {"conv_in.bias": "{{{shard}}}"}}""");

        Assert.Contains(cause, folder.Refusal());
    }

    [Fact]
    public void Symbolic_links_are_followed_as_in_hugging_faces_cache()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Making a link needs a privilege on Windows.");
        using var cache = new TempFolder();
        foreach (var (index, (name, content)) in _folder.Files.Index())
        {
            cache.Write($"blobs/{index}", content);
            var link = new FileInfo(cache[$"snapshot/{name}"]);
            link.Directory!.Create();
            link.CreateAsSymbolicLink(cache[$"blobs/{index}"]);
        }

        var package = ModelPackage.Of(new LocalFolder(cache["snapshot"]), ModelPart.Network);

        Assert.Equal(Packed(), MemoryFolder.Zipped(package).ToArray());
    }

    [Theory]
    [InlineData("families/sit.pt")]
    [InlineData("families/repa.safetensors")]
    [InlineData("diffusers/v-class.onnx")]
    public void A_file_that_stands_alone_has_no_package(string name) =>
        Assert.Null(ModelPackage.OfFile(new LocalFolder(Repository.Data("")), name));

    private static string Refusal(byte[] zip) =>
        Assert.Throws<InvalidDataException>(() => Denoiser.Load(new MemoryStream(zip))).Message;

    private byte[] Packed() => MemoryFolder.Zipped(ModelPackage.Of(_folder, ModelPart.Network)).ToArray();
}
