using Ddram.Models.Checkpoints;
using Ddram.Models.Denoisers;
using Ddram.Models.Layers;
using Ddram.Models.Onnx;
using Ddram.Sampling;
using Ddram.Sampling.Conventions;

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

    public override bool Holds(ModelFile file, ImportOptions options) =>
        file.Checkpoint is not null && !new WeightEntries(file.Checkpoint, FirstLayer).IsEmpty;

    public override ModelProto Build(ModelFile file, ImportOptions options)
    {
        options.AllowOnly("a checkpoint of DiT or SiT", "family", "weights", "heads", "classes");
        var checkpoint = file.Checkpoint!;
        var facts = new FactSheet();
        var entry = new WeightEntries(checkpoint, FirstLayer).Choose(options, facts);
        var weights = new StateDict(entry.Tensors, options.KeepsWeights);
        var settings = new TrainingSettings(checkpoint);
        var hasProjectors = weights.HasAnyUnder(Projectors);
        var training = new TransformerTraining(settings, hasProjectors);
        var family = training.Family(options, facts);
        var sizes = new TransformerSizes(settings, options, facts);
        var network = new DiffusionTransformer(weights, sizes, training.SizeName);
        var latentScale = sizes.LatentScale();

        var shape = (network.Channels, network.Size, network.Size);
        var denoiser = new DenoiserGraph(family, options, file.Bytes, shape, network.Classes);
        var table = family == "dit" ? NoiseTables.SigmasOf("linear") : null;
        denoiser.Wrap(
            denoiser.Graph.In("precondition", () => Precondition(denoiser.Sigma, family, table)),
            (x, level) => network.Apply(denoiser.Layers, x, level, denoiser.Labels),
            // SiT's network has the further channels too, and never trains them.
            usesVariance: family == "dit" && network.OutputChannels > network.Channels
        );
        weights.RefuseUnused("DiT's network", Projectors, AveragingCounter);

        var second = new SecondReading(checkpoint);
        var isReadAsBefore =
            (entry.Name, entry.Tensors.Items.Count) == (second.Weights, second.TensorCount)
            && !weights.Has(AveragingCounter)
            && family == second.Family(hasProjectors, options.Convention.Family, options.IsGuide)
            && network.HasUsualHeads
            && network.Classes == second.Classes(network.ClassRows)
            && (float)latentScale == (float)TransformerSizes.UsualLatentScale;
        return denoiser.Finish(
            new ModelFacts
            {
                Family = family,
                Table = table,
                HasNullClass = network.HasNullClass,
                Latents = LatentsOf(network.Channels, latentScale),
                Reading = new Reading(facts.All, isReadAsBefore ? Releases.Second : Releases.Third),
            }
        );
    }

    private static Preconditioning Precondition(Value sigma, string family, double[]? table) =>
        table is null
            ? Preconditioning.StraightPath(sigma, family == "sit" ? new TimeRange(0, 1) : TimeRange.Usual, "flow")
            : Preconditioning.VariancePreserving(sigma, Preconditioning.Timestep(sigma, table), "noise");

    private static LatentSpace? LatentsOf(int channels, double scale) =>
        LatentSpace.IsImpliedBy(channels)
            ? new LatentSpace(LatentSpace.OnHuggingFace("stabilityai/sd-vae-ft-ema"))
            {
                Scale = Elementwise.Filled(channels, scale),
                Bias = new float[channels],
            }
            : null;
}
