using System.Text;
using Ddram.Formats.Torch;
using Ddram.Models;

namespace Ddram.Tests.Models;

public sealed class DiffusersTests
{
    private const string UNet = "unet/config.json";
    private const string Scheduler = "scheduler/scheduler_config.json";
    private const string Weights = "unet/diffusion_pytorch_model.safetensors";

    private readonly MemoryFolder _folder = new("diffusers/latent");

    [Fact]
    public void A_setting_that_the_network_does_not_have_is_warned_of_by_name()
    {
        Assert.Empty(new MemoryFolder("diffusers/pipeline").Load().Warnings);

        var warnings = new MemoryFolder("diffusers/pipeline").Set(UNet, "'use_rope': true").Load().Warnings;

        Assert.Contains("use_rope", Assert.Single(warnings));
    }

    [Theory]
    [InlineData(UNet, "'_class_name': 'UNet2DConditionModel'", "text-conditioned")]
    [InlineData(UNet, "'_class_name': 'UNet1DModel'", "'_class_name' is \"UNet1DModel\"")]
    [InlineData(UNet, "'down_block_types': ['DownBlock2D', 'SkipDownBlock2D']", "has SkipDownBlock2D")]
    [InlineData(UNet, "'up_block_types': ['UpBlock2D']", "'up_block_types'")]
    [InlineData(UNet, "'quantization_config': {'bits': 4}", "'quantization_config'")]
    [InlineData(UNet, "'norm_num_groups': null", "'norm_num_groups' is null")]
    [InlineData(UNet, "'time_embedding_type': 'fourier'", "'time_embedding_type' is \"fourier\"")]
    [InlineData(UNet, "'act_fn': 'gelu'", "'act_fn' is \"gelu\"")]
    [InlineData(UNet, "'downsample_type': 'resnet'", "'downsample_type' is \"resnet\"")]
    [InlineData(UNet, "'upsample_type': 'resnet'", "'upsample_type' is \"resnet\"")]
    [InlineData(UNet, "'class_embed_type': 'identity'", "'class_embed_type' is \"identity\"")]
    [InlineData(UNet, "'downsample_padding': 2", "'downsample_padding' is 2")]
    [InlineData(UNet, "'resnet_time_scale_shift': 'spatial'", "'resnet_time_scale_shift' is \"spatial\"")]
    [InlineData(UNet, "'mid_block_type': 'UNetMidBlock2DCrossAttn'", "'mid_block_type'")]
    [InlineData(UNet, "'sample_size': 7", "'sample_size' is 7")]
    [InlineData(UNet, "'sample_size': null", "'sample_size' is null")]
    [InlineData(UNet, "'out_channels': 3", "'out_channels' is 3")]
    [InlineData(UNet, "'layers_per_block': 65", "The limit is 64")]
    [InlineData(UNet, "'layers_per_block': 2", "lacks the tensor 'down_blocks.0.resnets.1.conv1.weight'")]
    [InlineData(UNet, "'block_out_channels': [12, 16]", "'time_embedding.linear_1.weight' is 32 x 8")]
    [InlineData(UNet, "'add_attention': false", "does not have: 'mid_block.attentions.0.")]
    [InlineData(Scheduler, "'thresholding': true", "'thresholding' is true")]
    [InlineData(Scheduler, "'beta_schedule': 'laplace'", "'beta_schedule' is \"laplace\"")]
    [InlineData(Scheduler, "'prediction_type': 'flow_prediction'", "'prediction_type' is \"flow_prediction\"")]
    [InlineData(Scheduler, "'trained_betas': [0.1, 0.2]", "the length of 'trained_betas'")]
    [InlineData(Scheduler, "'beta_end': 2", "between 0 and 1")]
    [InlineData(Scheduler, "'beta_schedule': null, 'beta_start': null, 'beta_end': null", "schedulers with betas")]
    [InlineData("model_index.json", "'text_encoder': ['transformers', 'CLIPTextModel']", "text-conditioned")]
    [InlineData("model_index.json", "'_class_name': 'DiTPipeline'", "DiT's own checkpoint")]
    [InlineData("model_index.json", "'prior': ['diffusers', 'PriorTransformer']", "the part 'prior'")]
    public void What_is_not_implemented_is_refused_by_name(string file, string items, string cause) =>
        Assert.Contains(cause, _folder.Set(file, items).Refusal(new ImportOptions(KeepsWeights: false)));

    [Fact]
    public void A_scheduler_gives_the_defaults_of_ddim_and_ddpm() =>
        Assert.Equal(
            new("leading", StepsOffset: 1, "fixed_small", ClipSample: false),
            _folder.Load().NoiseRange.Scheduler
        );

    [Fact]
    public void A_multistep_scheduler_is_read_with_its_infinity_and_a_byte_order_mark()
    {
        _folder.Files[Scheduler] =
        [
            .. Encoding.Unicode.Preamble,
            .. Encoding.Unicode.GetBytes(
                """{"beta_schedule": "linear", "lambda_min_clipped": -Infinity, "variance_type": null}"""
            ),
        ];

        Assert.Equal(157.407, _folder.Load().NoiseRange.Max!.Value, 1e-3);
    }

    [Fact]
    public void Sigmoid_betas_run_from_near_the_start_to_near_the_end()
    {
        _folder.Set(
            Scheduler,
            "'beta_schedule': 'sigmoid', 'num_train_timesteps': 3, 'beta_start': 0.1, 'beta_end': 0.5"
        );

        // 1/(1 + e^6) is 0.00247262, so the betas are 0.100989, 0.3 and 0.499011.
        double[] expected = [0.335162, 0.767495, 1.473709];
        Assert.Equal(expected, _folder.Load().NoiseRange.Table!, (a, b) => Math.Abs(a - b) < 1e-4);
    }

    [Fact]
    public void Rescaling_keeps_the_first_level_and_takes_the_last_to_4096()
    {
        _folder.Set(
            Scheduler,
            "'trained_betas': [0.36, 0.4375, 0.75], 'num_train_timesteps': 3, 'rescale_betas_zero_snr': true"
        );

        // The roots of the signal's shares go from 0.8, 0.6 and 0.3 to 0.8, 0.48 and 0.
        double[] expected = [0.75, Math.Sqrt((1 / (0.48 * 0.48)) - 1), 4096];
        Assert.Equal(expected, _folder.Load().NoiseRange.Table!, (a, b) => Math.Abs(a - b) < 1e-6 * a);
    }

    [Fact]
    public void A_network_without_a_scheduler_needs_to_be_told_what_it_predicts()
    {
        _folder.Files.Remove(Scheduler);

        Assert.Contains("no 'scheduler_config.json'", _folder.Refusal());
        var denoiser = _folder.Load(
            new()
            {
                Convention = new() { Predicts = "noise", Betas = "scaled-linear" },
            }
        );
        Assert.All(SingleCalls.Errors(denoiser, "diffusers/latent.expected.npz"), error =>
            Assert.InRange(error, 0, 1e-4)
        );
    }

    [Fact]
    public void Having_no_mid_block_is_the_same_as_having_one_that_adds_nothing()
    {
        string[] lastLayers = ["conv2", "to_out"];
        var idle = new MemoryFolder("diffusers/latent").EditWeights(Weights, tensors =>
        {
            foreach (var name in MidBlock(tensors).Where(name => lastLayers.Any(name.Contains)))
            {
                tensors.Set(name, TestFamilies.Zeros(((Tensor)tensors[name]!).Shape));
            }
        });
        _folder
            .Set(UNet, "'mid_block_type': null")
            .EditWeights(Weights, tensors => MidBlock(tensors).ForEach(name => tensors.Items.Remove(name)));

        Assert.InRange(SingleCalls.Error(Denoised(idle), Denoised(_folder)), 0, 1e-5);
    }

    [Fact]
    public void The_mid_blocks_attention_may_have_groups_of_its_own()
    {
        var usual = Denoised(_folder);

        Assert.Equal(usual, Denoised(_folder.Set(UNet, "'attn_norm_num_groups': 4")));
        Assert.NotEqual(usual, Denoised(_folder.Set(UNet, "'attn_norm_num_groups': 8")));
    }

    private static List<string> MidBlock(PyObject tensors) =>
        [.. tensors.Items.Keys.Where(name => name.StartsWith("mid_block.", StringComparison.Ordinal))];

    private static float[] Denoised(MemoryFolder folder) =>
        SingleCalls.Call(folder.Load(), SingleCalls.Rows("diffusers/latent.expected.npz", "x")[0], sigma: 1)[
            "denoised"
        ];
}
