using Ddram.Models;
using Ddram.Tests.Formats;
using Google.Protobuf;

namespace Ddram.Tests.Models;

/// <summary>What holds for every family.</summary>
public sealed class FamilyTests
{
    public static TheoryData<string> Names => [.. TestFamilies.All.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void A_model_denoises_as_its_publishers_code_does_and_is_not_taken_for_a_fork(string name)
    {
        var denoiser = TestFamilies.Load(name);

        Assert.All(Errors(denoiser, name), error => Assert.InRange(error, 0, 1e-4));
        Assert.Empty(denoiser.Facts.Warnings);
    }

    // A noise prediction's rounding is multiplied by σ, which reaches the hundreds in these calls.
    [Theory]
    [MemberData(nameof(Names))]
    public void Float16_loses_digits_and_stays_within_two_parts_in_a_hundred(string name) =>
        Assert.All(Errors(TestFamilies.Load(name, Precision.Float16), name), error =>
            Assert.InRange(error, 1e-5, 2e-2)
        );

    [Theory]
    [MemberData(nameof(Names))]
    public void A_model_is_described_alike_when_it_is_loaded_inspected_or_imported(string name)
    {
        var loaded = TestFamilies.Load(name);
        var inspected = Denoiser.Load(TestFamilies.Open(name), TestFamilies.All[name] with { KeepsWeights = false });
        var imported = loaded.Model.ToByteArray().AsDenoiser();

        Assert.All([inspected, imported], other =>
        {
            Assert.Equal(loaded.Shape, other.Shape);
            Assert.Equal(loaded.Classes, other.Classes);
            Assert.Equal(loaded.NoiseRange, other.NoiseRange);
            Assert.Equal(loaded.Flop, other.Flop);
            Assert.Equivalent(loaded.Facts, other.Facts, strict: true);
        });
        Assert.All(inspected.Model.Graph.Initializer, weight => Assert.Empty(weight.RawData));
    }

    [Theory]
    [InlineData("diffusers/pipeline", 0, false, false, null)]
    [InlineData("diffusers/conditional", 5, false, false, null)]
    [InlineData("diffusers/learned", 0, false, true, null)]
    [InlineData("diffusers/latent", 0, false, false, "AutoencoderKL")]
    [InlineData("families/edm2-rgb.pkl", 5, false, false, null)]
    [InlineData("families/edm2-latent.pkl", 6, false, false, "stabilityai/sd-vae-ft-mse")]
    [InlineData("families/dit.pt", 5, true, true, "stabilityai/sd-vae-ft-ema")]
    [InlineData("families/sit.pt", 7, true, false, "stabilityai/sd-vae-ft-ema")]
    public void A_model_states_its_classes_variance_and_decoder(
        string name,
        int classes,
        bool hasNullClass,
        bool predictsVariance,
        string? decoder
    )
    {
        var denoiser = TestFamilies.Load(name);

        Assert.Equal(classes, denoiser.Classes);
        Assert.Equal(hasNullClass, denoiser.HasNullClass);
        Assert.Equal(predictsVariance, denoiser.PredictsVariance);
        Assert.Equal(decoder is null, denoiser.Latents is null);
        Assert.EndsWith(decoder ?? "", denoiser.Latents?.DecoderName ?? "");
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void A_file_that_is_cut_off_is_refused_on_inspection(string name)
    {
        var options = TestFamilies.All[name] with { KeepsWeights = false };
        var cut = new MemoryStream(TestFamilies.Open(name).ToArray()[..^100]);

        Assert.Contains("cut off", Assert.Throws<InvalidDataException>(() => Denoiser.Load(cut, options)).Message);
    }

    [Theory]
    [InlineData("families/edm2-rgb.pkl", "dit", null, null, "Remove 'family'")]
    [InlineData("families/edm2-rgb.pkl", null, "noise", null, "Remove 'predicts'")]
    [InlineData("edm/ddpmpp-edm.pkl", null, null, "linear", "Remove 'betas'")]
    [InlineData("diffusers/latent", "sit", null, null, "Remove 'family'")]
    [InlineData("diffusers/latent", null, "mean-flow", null, "takes one time")]
    [InlineData("families/sit.pt", null, "flow", "linear", "Remove 'betas'")]
    [InlineData("families/sit.pt", "dit", null, null, "its own family is sit")]
    [InlineData("families/repa.safetensors", "dit", null, null, "its own family is repa")]
    [InlineData("families/dit.pt", null, null, null, "Give its 'family'")]
    [InlineData("diffusers/noise-int64.onnx", null, null, null, "predicts: noise")]
    [InlineData("diffusers/noise-int64.onnx", null, null, "cosine", "needs 'predicts'")]
    [InlineData("diffusers/noise-int64.onnx", null, "flow", null, "is an integer")]
    [InlineData("diffusers/v-class.onnx", null, "flow", "linear", "Remove 'betas'")]
    public void A_setting_that_is_missing_or_does_not_apply_is_refused(
        string name,
        string? family,
        string? predicts,
        string? betas,
        string cause
    )
    {
        var options = new ImportOptions
        {
            Convention = new()
            {
                Family = family,
                Predicts = predicts,
                Betas = betas,
            },
        };

        var error = Assert.Throws<InvalidDataException>(() => Denoiser.Load(TestFamilies.Open(name), options));

        Assert.Contains(cause, error.Message);
    }

    [Theory]
    [InlineData("cond_stage_model.transformer.text_model.final_layer_norm.bias", "text-conditioned")]
    [InlineData("down_blocks.0.attentions.0.transformer_blocks.0.attn2.to_k.weight", "text-conditioned")]
    [InlineData("double_blocks.0.img_attn.qkv.weight", "text-conditioned")]
    [InlineData("time_embedding.linear_1.weight", "Name the folder")]
    [InlineData("decoder.conv_in.weight", "as the model's 'decoder'")]
    [InlineData("input_blocks.0.0.weight", "guided-diffusion")]
    [InlineData("fc.weight", "Its first keys are: fc.weight.")]
    public void Weights_of_another_kind_are_refused_as_what_they_are(string tensor, string cause)
    {
        var file = TestFamilies.AsSafetensors(Pickler.Dict((tensor, TestFamilies.Zeros(1))));

        Assert.Contains(cause, Assert.Throws<InvalidDataException>(() => file.AsDenoiser()).Message);
    }

    [Fact]
    public void A_guide_must_have_its_networks_shape_and_its_classes_or_none()
    {
        var network = TestFamilies.Load("families/edm2-latent.pkl");
        string Refusal(string guide) =>
            Assert.Throws<InvalidDataException>(() => network.CheckGuide(TestFamilies.Load(guide))).Message;

        network.CheckGuide(TestFamilies.Load("families/edm2-latent-guide.pkl"));
        network.CheckGuide(TestFamilies.Load("diffusers/latent"));
        Assert.Contains("3 x 16 x 16, and the network's are 4 x 8 x 8", Refusal("families/edm2-rgb.pkl"));
        Assert.Contains("it has 5 classes, and the network has 6 classes", Refusal("families/dit.pt"));
    }

    [Fact]
    public void A_guide_takes_its_networks_settings_only_if_it_needs_them()
    {
        var options = TestFamilies.Load("families/sit.pt").GuideOptions(new ImportOptions());

        Assert.Equal("sit", Denoiser.Load(TestFamilies.Open("families/dit.pt"), options).Facts.Family);
        Assert.Equal("repa", Denoiser.Load(TestFamilies.Open("families/repa.safetensors"), options).Facts.Family);
        Assert.Null(Denoiser.Load(TestFamilies.Open("families/edm2-latent.pkl"), options).Facts.Family);
    }

    private static double[] Errors(Denoiser denoiser, string name) =>
        SingleCalls.Errors(denoiser, Path.ChangeExtension(name, ".expected.npz"));
}
