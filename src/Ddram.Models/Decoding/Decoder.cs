using Ddram.Models.Families;
using Ddram.Models.Families.Diffusers;
using Ddram.Models.Folders;
using Ddram.Models.Layers;
using Ddram.Models.Onnx;

namespace Ddram.Models;

/// <summary>
/// The graph that turns one model's states into images from −1 to 1: it undoes the model's scaling, and runs an
/// AutoencoderKL's decoder. It computes in float32 whatever the job's precision, as the publishers' do.
/// </summary>
internal sealed class Decoder
{
    public const string Input = "states";
    public const string Output = "images";

    private Decoder(AutoencoderKL autoencoder, DiffusersPart files, Denoiser network, bool keepsWeights)
    {
        var (weights, bytes) = files.ReadWeights(keepsWeights);
        var graph = GraphBuilder.Create("AutoencoderKL");
        graph.KeepsWeights = keepsWeights;
        graph.SourceBytes = bytes;
        var layers = new LayerBuilder(graph, new ImportOptions());

        StateShape = network.Shape;
        var input = graph.Input(Input, ElementType.Float32, [GraphBuilder.Batch, .. StateShape]);
        var states = new Map(input, StateShape[0], StateShape[1], StateShape[2]);
        var image = autoencoder.Decode(layers, weights, ToLatents(layers, states, network.Latents, autoencoder));
        if (image.Channels * image.Pixels > Denoiser.MaxSampleSize)
        {
            throw new InvalidDataException(
                $"its images would be {image.Shape}, and the limit is {Denoiser.MaxSampleSize:N0} values a sample."
            );
        }

        ImageShape = [image.Channels, image.Height, image.Width];
        var centred = network.Latents is { ImagesStartAtZero: true } ? (image.Value * 2) + -1 : image.Value;
        graph.Output(Output, centred, [GraphBuilder.Batch, .. ImageShape]);
        Model = graph.Model;
        Flop = layers.Flop;
    }

    /// <summary>C, H and W of what it takes.</summary>
    public IReadOnlyList<int> StateShape { get; }

    /// <summary>C, H and W of what it gives.</summary>
    public IReadOnlyList<int> ImageShape { get; }

    /// <summary>Floating-point operations for one image.</summary>
    public double Flop { get; }

    public ModelProto Model { get; }

    /// <param name="stream">A zipped AutoencoderKL's folder, or a zipped pipeline that has one.</param>
    /// <param name="network">The model whose states it will decode.</param>
    /// <param name="keepsWeights">If false, it is only checked and described.</param>
    /// <exception cref="InvalidDataException">It is no such decoder, or does not fit the network.</exception>
    public static Decoder Load(Stream stream, Denoiser network, bool keepsWeights = true)
    {
        if (!ModelFile.IsZippedFolder(stream))
        {
            throw new InvalidDataException(
                "it is a single file. A decoder is the diffusers folder of an AutoencoderKL, "
                    + "which has 'config.json' beside the weights. Name that folder."
            );
        }

        using var folder = new ZipFolder(stream) { ChecksLargeFiles = keepsWeights };
        var files = DiffusersPart.FindDecoder(folder);
        var autoencoder = new AutoencoderKL(files.Config);
        CheckFit(autoencoder, network);
        return new Decoder(autoencoder, files, network, keepsWeights);
    }

    private static void CheckFit(AutoencoderKL autoencoder, Denoiser network)
    {
        if (network.Facts.IsInPixels)
        {
            throw new InvalidDataException("the network's samples are images already. Remove 'decoder'.");
        }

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
        if (space is { Scale: { } ownScales, Bias: { } ownBiases })
        {
            scales = [.. ownScales.Select(scale => 1 / scale)];
            shifts = [.. ownBiases.Zip(ownScales, (bias, scale) => -bias / scale)];
        }

        return states.With(layers.PerChannel(states.Value, ElementType.Float32, scales, shifts));
    }
}
