using Ddram.Models.Families.Diffusers;
using Ddram.Models.Folders;
using Ddram.Models.Layers;
using Ddram.Models.Onnx;
using Ddram.Sampling;
using Ddram.Sampling.Inputs;

namespace Ddram.Models.Decoding;

/// <summary>
/// Undoes a model's scaling, and runs an AutoencoderKL's decoder. It computes in float32 whatever the job's precision,
/// as the publishers' do.
/// </summary>
internal static class DiffusersDecoder
{
    /// <param name="folder">An AutoencoderKL's own, or that of a pipeline which has one.</param>
    public static Decoder Build(ModelFolder folder, Denoiser network, bool keepsWeights)
    {
        var files = DiffusersPart.FindDecoder(folder);
        var autoencoder = new AutoencoderKL(files.Config);
        CheckFit(autoencoder, network);
        var (weights, bytes) = files.ReadWeights(keepsWeights);
        var graph = GraphBuilder.Create("AutoencoderKL");
        graph.KeepsWeights = keepsWeights;
        graph.SourceBytes = bytes;
        var layers = new LayerBuilder(graph, new ImportOptions());

        var shape = network.Shape;
        var input = graph.Input(Decoder.Input, ElementType.Float32, [GraphBuilder.Batch, .. shape]);
        var states = new Map(input, shape[0], shape[1], shape[2]);
        var image = autoencoder.Decode(layers, weights, ToLatents(layers, states, network.Latents, autoencoder));
        var imageShape = Decoder.CheckedShape(image.Channels, image.Height, image.Width);
        var centred = network.Latents is { ImagesStartAtZero: true } ? (image.Value * 2) + -1 : image.Value;
        graph.Output(Decoder.Output, centred, [GraphBuilder.Batch, .. imageShape]);
        return new Decoder(graph.Model, shape, imageShape, layers.Flop)
        {
            Since = autoencoder.Statistics is null ? Releases.Second : Releases.Third,
            Warning =
                autoencoder.Statistics is not null && network.Latents?.Scale is not null
                    ? "Its 'latents_mean' and 'latents_std' are used, in place of the scaling that the network's kind has."
                    : null,
        };
    }

    private static void CheckFit(AutoencoderKL autoencoder, Denoiser network)
    {
        if (network.Shape.Count != 3 || network.Shape[0] != autoencoder.LatentChannels)
        {
            throw new InvalidDataException(
                $"it decodes latents of {autoencoder.LatentChannels} channels, and the network's samples are "
                    + $"{string.Join(" x ", network.Shape)}. Use the decoder that the network was trained with."
            );
        }
    }

    private static Map ToLatents(LayerBuilder layers, Map states, LatentSpace? space, AutoencoderKL autoencoder)
    {
        var scales = Elementwise.Filled(states.Channels, 1 / autoencoder.ScalingFactor);
        var shifts = Elementwise.Filled(states.Channels, autoencoder.ShiftFactor);
        if (autoencoder.Statistics is var (means, spreads))
        {
            scales = [.. spreads.Select(spread => (float)(spread / autoencoder.ScalingFactor))];
            shifts = [.. means.Select(mean => (float)mean)];
        }
        else if (space is { Scale: { } ownScales, Bias: { } ownBiases })
        {
            scales = [.. ownScales.Select(scale => 1 / scale)];
            shifts = [.. ownBiases.Zip(ownScales, (bias, scale) => -bias / scale)];
        }

        return states.With(layers.PerChannel(states.Value, ElementType.Float32, scales, shifts));
    }
}
