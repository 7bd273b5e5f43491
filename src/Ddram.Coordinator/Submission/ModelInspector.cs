using Ddram.Jobs;
using Ddram.Jobs.JobFiles;
using Ddram.Jobs.Resolved;
using Ddram.Models;
using Ddram.Sampling;

namespace Ddram.Coordinator.Submission;

/// <summary>A model, with what submission has learnt from its files. Its networks have no weights.</summary>
/// <param name="DecoderFlop">Floating-point operations to decode one sample, or 0.</param>
internal sealed record InspectedModel(
    ModelRequest Request,
    JobModel Resolved,
    Denoiser Network,
    Denoiser? Guide,
    double DecoderFlop
)
{
    /// <summary>The first release that sampled it as this one does.</summary>
    public Version Since =>
        Releases.Latest(Network.Since, Resolved is { Guide: null, Decoder: null } ? null : Releases.Second);
}

/// <summary>Reads models' files without keeping their weights, and checks that their parts fit together.</summary>
internal sealed class ModelInspector(SourceFiles sources, string? precision)
{
    // The models of a sweep often share their files, and reading one means hashing all of it.
    private readonly Dictionary<(string Text, ImportOptions Options), (StoredFile, Denoiser)> _networks = [];
    private readonly Dictionary<(string Text, string Shape, bool IsInPixels), (StoredFile, Decoder)> _decoders = [];

    /// <exception cref="InputException">A file is refused, or does not fit the network.</exception>
    public async Task<InspectedModel> InspectAsync(ModelRequest request)
    {
        var options = ImportOptions.Named(precision) with
        {
            KeepsWeights = false,
            Family = request.Family,
            Predicts = request.Predicts,
            Betas = request.Betas,
        };
        var (file, network) = await ReadNetworkAsync(request.Network, options);
        var (guideFile, guide) = await ReadGuideAsync(request.Guide, network, options);
        var decoderSource = request.Decoder ?? (network.HasOwnDecoder ? request.Network : null);
        var (decoderFile, decoder) = await ReadDecoderAsync(decoderSource, network);
        var resolved = new JobModel(file, decoder?.ImageShape ?? network.Shape, network.NoiseRange)
        {
            Guide = guideFile,
            Decoder = decoderFile,
            Family = request.Family,
            Predicts = request.Predicts,
            Betas = request.Betas,
            HoldsLatents = network.Latents is not null && decoder is null ? true : null,
        };
        return new InspectedModel(request, resolved, network, guide, decoder?.Flop ?? 0);
    }

    private async Task<(StoredFile, Denoiser)> ReadNetworkAsync(Source source, ImportOptions options)
    {
        var key = (source.Text, options);
        if (!_networks.TryGetValue(key, out var network))
        {
            network = await sources.ReadAsync(source, stream => Denoiser.Load(stream, options));
            _networks.Add(key, network);
        }

        return network;
    }

    private async Task<(StoredFile?, Denoiser?)> ReadGuideAsync(Source? source, Denoiser network, ImportOptions options)
    {
        if (source is null)
        {
            return (null, null);
        }

        var (file, guide) = await ReadNetworkAsync(source, network.GuideOptions(options));
        source.Blame(() => network.CheckGuide(guide));
        return (file, guide);
    }

    private async Task<(StoredFile?, Decoder?)> ReadDecoderAsync(Source? source, Denoiser network)
    {
        if (source is null)
        {
            return (null, null);
        }

        // Whether a decoder fits, and the size of its images, follow from these.
        var key = (source.Text, string.Join('x', network.Shape), network.Facts.IsInPixels);
        if (!_decoders.TryGetValue(key, out var decoder))
        {
            decoder = await sources.ReadAsync(source, stream => Decoder.Load(stream, network, keepsWeights: false));
            _decoders.Add(key, decoder);
        }

        return decoder;
    }
}
