using System.Text;
using Ddram.Formats.Torch;
using Ddram.Models;
using Ddram.Models.Checkpoints;
using Ddram.Sampling;
using Ddram.Tests.Formats;

namespace Ddram.Tests.Models;

public sealed class CheckpointTests
{
    public static TheoryData<string> Names => [.. TestCheckpoints.Names];

    public static MatrixTheoryData<string, bool> NamesAndRewrites => new(TestCheckpoints.Names, [true, false]);

    [Theory]
    [MemberData(nameof(NamesAndRewrites))]
    public void A_checkpoint_denoises_as_pytorch_does_at_any_batch_size(string name, bool rewrites) =>
        Assert.All(Errors(name, new ImportOptions(Rewrites: rewrites)), error => Assert.InRange(error, 0, 1e-4));

    [Theory]
    [MemberData(nameof(Names))]
    public void Float16_loses_digits_and_stays_within_two_parts_in_a_thousand(string name) =>
        Assert.All(Errors(name, new ImportOptions(Precision.Float16)), error => Assert.InRange(error, 1e-5, 2e-3));

    [Theory]
    [MemberData(nameof(Names))]
    public void Float16_keeps_norms_and_softmax_in_float32(string name)
    {
        var nodes = TestCheckpoints
            .Load(name, new ImportOptions(Precision.Float16))
            .Model.TypedNodes()
            .ToLookup(node => node.Op, node => node.Type);

        Assert.Equal(["float16"], nodes["Conv"].Distinct());
        Assert.Equal(["float32"], nodes["InstanceNormalization"].Distinct());
        Assert.Equal(["float32"], nodes["Softmax"].Distinct());
    }

    [Fact]
    public void Only_a_checkpoint_converts_to_float16() =>
        Assert.Contains(
            "Use float32",
            Assert
                .Throws<InvalidDataException>(() =>
                    Denoiser.Load(new MemoryStream(TestModels.Mixture), Precision.Float16)
                )
                .Message
        );

    [Theory]
    [InlineData("SongUNet", "TinyUNet")]
    [InlineData("EDMPrecond", "NewPrecond")]
    [InlineData("GroupNorm", "LayerNorm")]
    public void An_unsupported_network_is_refused_with_the_part_that_is_unknown(string known, string unknown)
    {
        var message = Refusal(
            Encoding.Latin1.GetBytes(
                Encoding
                    .Latin1.GetString(TestCheckpoints.Bytes("ddpmpp-edm"))
                    .Replace(known, unknown, StringComparison.Ordinal)
            )
        );

        Assert.Contains("not supported", message);
        Assert.Contains(unknown, message);
    }

    [Fact]
    public void A_cut_off_download_a_web_page_and_a_plain_state_dict_each_get_their_own_error()
    {
        Assert.Contains("cut off", Refusal(TestCheckpoints.Bytes("ddpmpp-edm")[..200_000]));
        Assert.Contains("web page", Refusal("<!DOCTYPE html><title>Sign in</title>"u8.ToArray()));
        Assert.Contains(
            "not a checkpoint of EDM",
            Refusal(File.ReadAllBytes(Repository.Data("extractors/tensors-zip.pth")))
        );
    }

    [Theory]
    [InlineData("UNetBlock", "adaptive_scale")]
    [InlineData("Conv2d", "up")]
    [InlineData("Conv2d", "down")]
    [InlineData("Conv2d", "fused_resample")]
    [InlineData("PositionalEmbedding", "endpoint")]
    public void A_flag_that_is_missing_or_is_text_is_refused(string kind, string flag)
    {
        var content = Content("ddpmpp-edm");
        var states = TestFamilies.StatesOf(content, kind);

        states.ForEach(state => state.Items.Remove(flag));
        Assert.Contains($"lacks the setting '{flag}'", TestFamilies.Refusal(content));

        states.ForEach(state => state.Set(flag, "yes"));
        Assert.Contains($"'{flag}' is not a number", TestFamilies.Refusal(content));
    }

    [Theory]
    [InlineData("GroupNorm", "_parameters", "bias")]
    [InlineData("Linear", "_parameters", "bias")]
    [InlineData("Conv2d", "_parameters", "bias")]
    [InlineData("SongUNet", "_modules", "map_label")]
    public void A_missing_part_is_not_taken_for_zero(string kind, string group, string part)
    {
        var content = Content("ddpmpp-vp-cond");

        TestFamilies.StatesOf(content, kind).ForEach(state => ((PyObject)state[group]!).Items.Remove(part));

        Assert.Contains($"'{part}'", TestFamilies.Refusal(content));
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void A_stock_checkpoint_gives_no_warning(string name) =>
        Assert.Empty(TestCheckpoints.Load(name, new ImportOptions(KeepsWeights: false)).Warnings);

    [Fact]
    public void What_a_fork_adds_to_a_known_class_is_named_once_in_a_warning()
    {
        var content = Content("ddpmpp-edm");
        var precond = TestFamilies.StatesOf(content, "EDMPrecond").Single();
        precond.Set("pfgm", true);
        precond.Set("small", false);
        foreach (var block in TestFamilies.StatesOf(content, "UNetBlock"))
        {
            ((PyObject)block["_modules"]!).Set("gate\u001b", Pickler.Dict());
        }

        Assert.Collection(
            TestFamilies.Build(content).Warnings,
            warning => Assert.Contains("EDMPrecond has settings that EDM's own does not: 'pfgm', 'small'.", warning),
            warning => Assert.Contains("UNetBlock has parts that EDM's own does not: 'gate'.", warning)
        );
    }

    [Fact]
    public void A_training_state_is_refused_with_the_file_to_use()
    {
        var edm = Pickler.Dict(("net", Content("ddpmpp-edm")["ema"]), ("optimizer_state", Pickler.Dict()));
        var edm2 = Pickler.Dict(("net", Pickler.Dict()), ("loss_fn", Pickler.Dict()), ("ema", Pickler.Dict()));

        Assert.Contains("network-snapshot-*.pkl", TestFamilies.Refusal(edm));
        Assert.Contains("network-snapshot-*.pkl", TestFamilies.Refusal(edm2));
    }

    [Fact]
    public void An_iddpm_checkpoint_moves_every_level_to_one_of_its_own()
    {
        var file = Assert.IsType<PyObject>(TorchFile.Read(new MemoryStream(TestCheckpoints.Bytes("adm-iddpm"))));
        var own = new Module("ema", Assert.IsType<PyObject>(file["ema"])).Tensor("u", 1001).ToFloats();
        bool AllAreOwn(string name) =>
            new Sampler(
                new() { Solver = "heun" },
                TestCheckpoints.Load(name, new ImportOptions()).NoiseRange
            ).Levels.All(level => own.Any(u => Math.Abs(u - level) <= 1e-3 * level));

        Assert.True(AllAreOwn("adm-iddpm"));
        Assert.False(AllAreOwn("adm-edm-cond"));
    }

    private static string Refusal(byte[] file) => Assert.Throws<InvalidDataException>(() => file.AsDenoiser()).Message;

    private static double[] Errors(string name, ImportOptions options) =>
        SingleCalls.Errors(TestCheckpoints.Load(name, options), $"edm/{name}.expected.npz");

    private static PyObject Content(string name) =>
        Assert.IsType<PyObject>(TorchFile.Read(new MemoryStream(TestCheckpoints.Bytes(name))));
}
