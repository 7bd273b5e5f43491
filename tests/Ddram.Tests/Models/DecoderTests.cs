using Ddram.Formats.Torch;
using Ddram.Models;
using Ddram.Models.Folders;
using Ddram.Sampling.Conventions;

namespace Ddram.Tests.Models;

public sealed class DecoderTests
{
    private const string Vectors = "diffusers/vae.expected.npz";
    private const string Config = "config.json";

    private static readonly float[] States = [.. SingleCalls.Rows(Vectors, "latents").SelectMany(row => row)];
    private static readonly float[] Images = [.. SingleCalls.Rows(Vectors, "images").SelectMany(row => row)];

    private readonly MemoryFolder _vae = new("diffusers/vae");
    private readonly Denoiser _network = TestModels.Identity(4, 6, 8).AsDenoiser();

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void It_decodes_as_diffusers_does(int cores) =>
        Assert.InRange(SingleCalls.Error(Images, Decode(States, cores)), 0, 1e-4);

    [Fact]
    public void Its_scaling_and_shift_are_undone()
    {
        _vae.Set(Config, "'scaling_factor': 2, 'shift_factor': 0.25");

        var states = Array.ConvertAll(States, state => ((state / 0.18215f) - 0.25f) * 2);

        Assert.InRange(SingleCalls.Error(Images, Decode(states)), 0, 1e-4);
    }

    [Fact]
    public void Each_channels_mean_and_spread_are_undone()
    {
        float[] means = [0.5f, -1, 0, 2];
        float[] spreads = [1, 2, 0.5f, 4];
        _vae.Set(Config, "'scaling_factor': 3, 'latents_mean': [0.5, -1, 0, 2], 'latents_std': [1, 2, 0.5, 4]");

        int ChannelOf(int place) => place / (6 * 8) % 4;
        float[] states =
        [
            .. States.Select(
                (state, place) => ((state / 0.18215f) - means[ChannelOf(place)]) * 3 / spreads[ChannelOf(place)]
            ),
        ];

        Assert.InRange(SingleCalls.Error(Images, Decode(states)), 0, 1e-4);
    }

    [Fact]
    public void Old_attention_names_are_read()
    {
        _vae.EditWeights("diffusion_pytorch_model.safetensors", tensors =>
        {
            foreach (var name in tensors.Items.Keys.ToList())
            {
                tensors.Items.Remove(name, out var tensor);
                tensors.Set(
                    name.Replace("to_q", "query")
                        .Replace("to_k", "key")
                        .Replace("to_v", "value")
                        .Replace("to_out.0", "proj_attn"),
                    (Tensor?)tensor
                );
            }
        });

        Assert.InRange(SingleCalls.Error(Images, Decode(States)), 0, 1e-4);
    }

    [Fact]
    public void A_pipelines_own_decoder_travels_with_it_and_can_serve_another_network()
    {
        var pipeline = PipelineWithDecoder();
        var whole = MemoryFolder.Zipped(ModelPackage.Of(pipeline, ModelPart.Network));
        var alone = ModelPackage.Of(pipeline, ModelPart.Decoder);

        var network = pipeline.Load();

        Assert.True(network.HasOwnDecoder);
        Assert.Equal([3, 32, 32], Decoder.Load(whole, network).ImageShape);
        Assert.Equal(["vae/config.json", "vae/diffusion_pytorch_model.safetensors"], alone.Files);
        Assert.Equal([3, 24, 32], Decoder.Load(MemoryFolder.Zipped(alone), _network).ImageShape);
    }

    [Fact]
    public void A_pipelines_decoder_of_another_class_is_refused_only_when_it_is_used()
    {
        var pipeline = PipelineWithDecoder().Set("vae/config.json", "'_class_name': 'VQModel'");
        var whole = MemoryFolder.Zipped(ModelPackage.Of(pipeline, ModelPart.Network));

        Assert.Contains("VQModel", Refusal(whole, pipeline.Load()));
    }

    [Theory]
    [InlineData("'act_fn': 'relu'", "'act_fn' is \"relu\"")]
    [InlineData("'latents_mean': [0, 0, 0, 0]", "'latents_mean'")]
    [InlineData("'latents_std': [1, 1, 1, 1]", "'latents_std'")]
    [InlineData("'up_block_types': ['AttnUpDecoderBlock2D']", "has AttnUpDecoderBlock2D")]
    [InlineData("'use_post_quant_conv': false", "does not have: 'post_quant_conv.")]
    [InlineData("'mid_block_add_attention': false", "does not have: 'decoder.mid_block.attentions.0.")]
    [InlineData("'latent_channels': 16", "latents of 16 channels, and the network's samples are 4 x 6 x 8")]
    public void What_is_not_implemented_or_does_not_fit_is_refused(string items, string cause) =>
        Assert.Contains(cause, Refusal(_vae.Set(Config, items).Zipped(), _network));

    [Fact]
    public void A_lone_file_or_a_network_in_pixels_is_refused()
    {
        Assert.Contains("Name that folder", Refusal(_vae.Open("diffusion_pytorch_model.safetensors"), _network));
        Assert.Contains("Remove 'decoder'", Refusal(_vae.Zipped(), TestFamilies.Load("families/edm2-rgb.pkl")));
    }

    private static string Refusal(Stream file, Denoiser network) =>
        Assert.Throws<InvalidDataException>(() => Decoder.Load(file, network, keepsWeights: false)).Message;

    private MemoryFolder PipelineWithDecoder()
    {
        var pipeline = new MemoryFolder("diffusers/latent").Set(
            "model_index.json",
            "'vae': ['diffusers', 'AutoencoderKL']"
        );
        foreach (var (name, content) in _vae.Entries("vae/"))
        {
            pipeline.Files[name] = content;
        }

        return pipeline;
    }

    private float[] Decode(float[] states, int cores = 1)
    {
        using var session = new DecodingSession(
            Decoder.Load(_vae.Zipped(), _network),
            Device.Cpu(cores),
            cancellation: TestContext.Current.CancellationToken
        );
        return session.Decode(states, TestContext.Current.CancellationToken);
    }
}
