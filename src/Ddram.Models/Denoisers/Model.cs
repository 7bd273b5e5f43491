using Ddram.Models.Denoisers;
using Ddram.Models.Families.Diffusers;
using Ddram.Sampling;
using Ddram.Sampling.Conventions;

namespace Ddram.Models;

/// <summary>Where the files of one model's parts are: in a submission, or in a worker's store.</summary>
internal interface IModelFiles
{
    bool Has(ModelPart part);

    /// <summary>Reads a part's file, and names it in whatever the reader refuses.</summary>
    /// <param name="settings">Equal for two calls that would make the same of one file.</param>
    Task<T> ReadAsync<T>(ModelPart part, object settings, Func<Stream, T> read);
}

/// <summary>A model's parts as graphs. A coordinator and a worker load them in the same way.</summary>
internal sealed record Model(Denoiser Network, Denoiser? Guide, Decoder? Decoder)
{
    /// <summary>The first release that sampled it as this one does.</summary>
    public Version Since =>
        Releases.Latest(
            Network.Since,
            Guide?.Since,
            Guide is null ? null : Releases.Second,
            Network.KeysOfGuide is null ? null : Releases.Third,
            Decoder?.Since
        );

    /// <summary>The size of one stored sample, which is the image if there is a decoder.</summary>
    public IReadOnlyList<int> Shape => Decoder?.ImageShape ?? Network.Shape;

    /// <summary>The network's facts, and then the guide's, whose keys begin with "guide.".</summary>
    public IEnumerable<Fact> Facts =>
        Network.Facts.Reading.Facts.Concat(
            (Guide?.Facts.Reading.Facts ?? []).Select(fact => fact with { Key = $"{ModelPart.Guide.Key}.{fact.Key}" })
        );

    /// <param name="files">For a decoder that a pipeline brings, it must give the network's file.</param>
    public static async Task<Model> LoadAsync(IModelFiles files, ImportOptions options)
    {
        if (files.Has(ModelPart.Scheduler))
        {
            options = options with
            {
                Scheduler = await files.ReadAsync(ModelPart.Scheduler, settings: "", Scheduler.Load),
            };
        }

        var network = await ReadDenoiserAsync(
            ModelPart.Network,
            options with
            {
                HasGuide = files.Has(ModelPart.Guide),
            }
        );
        var guide = files.Has(ModelPart.Guide)
            ? await ReadDenoiserAsync(ModelPart.Guide, network.GuideOptions(options))
            : null;
        var hasDecoder = files.Has(ModelPart.Decoder) || network.HasOwnDecoder;
        return new Model(network, guide, hasDecoder ? await ReadDecoderAsync() : null);

        Task<Denoiser> ReadDenoiserAsync(ModelPart part, ImportOptions how) =>
            files.ReadAsync(part, how, stream => Denoiser.Load(stream, how));

        Task<Decoder> ReadDecoderAsync()
        {
            // Whether a decoder fits, and the size of its images, follow from these.
            var fit = (string.Join('x', network.Shape), network.Facts.IsInPixels, network.Latents?.Scale is null);
            return files.ReadAsync(ModelPart.Decoder, fit, stream =>
                Decoder.Load(stream, network, options.KeepsWeights)
            );
        }
    }
}
