using Ddram.Models.Checkpoints;
using Ddram.Models.Denoisers;
using Ddram.Models.Layers;
using Ddram.Models.Onnx;
using Ddram.Sampling;

namespace Ddram.Models.Families.Transformers;

/// <summary>
/// The weights of DiT (Peebles and Xie, 2023), SiT (Ma et al., 2024) or REPA (Yu et al., 2025). The three share one
/// network, and differ in what it was trained to predict.
/// </summary>
internal sealed class TransformerCheckpoint : Family
{
    // REPA's heads for its training loss.
    private const string Projectors = "projectors.";

    // PyTorch's AveragedModel keeps it beside the network's tensors.
    private const string AveragingCounter = "n_averaged";

    private const string FirstLayer = "x_embedder.proj.weight";

    public override string[] Keys =>
        ["family", "weights", "heads", "classes", "nullClass", "latentScale", "predicts", "betas", "time"];

    public override bool Holds(ModelFile file, ImportOptions options) =>
        file.Checkpoint is not null && !new WeightEntries(file.Checkpoint, FirstLayer).IsEmpty;

    public override ModelProto Build(ModelFile file, ImportOptions options)
    {
        options.AllowOnly("a checkpoint of DiT or SiT", Keys);
        var checkpoint = file.Checkpoint!;
        var facts = new FactSheet();
        var entry = new WeightEntries(checkpoint, FirstLayer).Choose(options, facts);
        var weights = new StateDict(entry.Tensors, options.KeepsWeights);
        var settings = new TrainingSettings(checkpoint);
        var hasProjectors = weights.HasAnyUnder(Projectors);
        var earlier = new EarlierReading(checkpoint);
        var reader = new TransformerTraining(settings, hasProjectors, earlier.NamesModel);
        var (family, training) = reader.Read(options, facts);
        var sizes = new TransformerSizes(settings, options, facts);
        var network = new DiffusionTransformer(weights, sizes, reader.SizeName);
        var (latentScale, latentBias) = (sizes.LatentScale(), sizes.LatentBias());

        var shape = (network.Channels, network.Size, network.Size);
        var denoiser = new DenoiserGraph(family ?? "transformer", options, file.Bytes, shape, network.Classes);
        denoiser.Wrap(
            denoiser.Graph.In("precondition", () => training.Precondition(denoiser.Sigma)),
            (x, level) => network.Apply(denoiser.Layers, x, level, denoiser.Labels),
            // SiT's network has the further channels too, and never trains them.
            usesVariance: family is not ("sit" or "repa")
                && training.Table is not null
                && network.OutputChannels > network.Channels
        );
        weights.RefuseUnused("DiT's network", Projectors, AveragingCounter);

        var isReadAsBefore =
            (entry.Name, entry.Tensors.Items.Count) == (earlier.Weights, earlier.TensorCount)
            && !weights.Has(AveragingCounter)
            && family == earlier.Family(hasProjectors, options.Convention.Family, options.IsGuide)
            && options.Convention is { Predicts: null, Betas: null, Time: null }
            && network.HasUsualHeads
            && network.Classes == earlier.Classes(network.ClassRows)
            && (float)latentScale == (float)TransformerSizes.UsualLatentScale
            && latentBias == 0;
        return denoiser.Finish(
            new ModelFacts
            {
                Family = family,
                Table = training.Table,
                HasNullClass = network.HasNullClass,
                Latents = LatentsOf(network.Channels, latentScale, latentBias),
                Warnings = [.. UnreadSettings.Warnings(settings, options.Convention)],
                Reading = new Reading(facts.All, isReadAsBefore ? Releases.Second : Releases.Third)
                {
                    Predicts = training.Predicts,
                },
            }
        );
    }

    private static LatentSpace? LatentsOf(int channels, double scale, double bias) =>
        LatentSpace.IsImpliedBy(channels)
            ? new LatentSpace(LatentSpace.OnHuggingFace("stabilityai/sd-vae-ft-ema"))
            {
                Scale = Elementwise.Filled(channels, scale),
                Bias = Elementwise.Filled(channels, bias),
            }
            : null;
}
