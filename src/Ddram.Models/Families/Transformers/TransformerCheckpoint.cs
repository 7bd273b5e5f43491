using Ddram.Formats.Torch;
using Ddram.Models.Checkpoints;
using Ddram.Models.Denoisers;
using Ddram.Models.Layers;
using Ddram.Models.Onnx;

namespace Ddram.Models.Families.Transformers;

/// <summary>
/// The weights of DiT (Peebles and Xie, 2023), SiT (Ma et al., 2024) or REPA (Yu et al., 2025). The three share one
/// network, and differ in what it was trained to predict.
/// </summary>
internal sealed class TransformerCheckpoint : Family
{
    // REPA's heads for its training loss.
    private const string Projectors = "projectors.";

    // All three train on Stable Diffusion's latents times this.
    private const double LatentScale = 0.18215;

    public override bool Holds(ModelFile file, ImportOptions options) =>
        file.Checkpoint is not null && WeightsIn(file.Checkpoint).Has("x_embedder.proj.weight");

    public override ModelProto Build(ModelFile file, ImportOptions options)
    {
        options.AllowOnly("a checkpoint of DiT or SiT", "family");
        var weights = WeightsIn(file.Checkpoint!);
        var arguments = new TrainingArguments(file.Checkpoint!);
        arguments.RefuseOtherFlows();
        var family = FamilyOf(weights, arguments, options);
        var network = new DiffusionTransformer(weights, arguments.Classes);

        var shape = (network.Channels, network.Size, network.Size);
        var denoiser = new DenoiserGraph(family, options, file.Bytes, shape, network.Classes);
        var table = family == "dit" ? NoiseTables.SigmasOf("linear") : null;
        denoiser.Wrap(
            denoiser.Graph.In("precondition", () => Precondition(denoiser.Sigma, family, table)),
            (x, level) => network.Apply(denoiser.Layers, x, level, denoiser.Labels),
            // SiT's network has the further channels too, and never trains them.
            usesVariance: family == "dit" && network.OutputChannels > network.Channels
        );
        weights.RefuseUnused("DiT's network", Projectors);
        return denoiser.Finish(
            new ModelFacts
            {
                Family = family,
                Table = table,
                HasNullClass = network.HasNullClass,
                Latents = LatentsOf(network.Channels),
            }
        );
    }

    /// <summary>The averaged weights of a training checkpoint, else its plain ones, else the file itself.</summary>
    private static StateDict WeightsIn(PyObject checkpoint) =>
        new(checkpoint["ema"] as PyObject ?? checkpoint["model"] as PyObject ?? checkpoint);

    private static string FamilyOf(StateDict weights, TrainingArguments arguments, ImportOptions options)
    {
        var given = options.Convention.Family;
        var stated = weights.HasAnyUnder(Projectors) ? "repa" : arguments.Family;
        if (stated is null)
        {
            return given
                ?? throw new InvalidDataException(
                    "it holds the weights of DiT or SiT, which look alike, and does not say which. "
                        + "Give its 'family', dit or sit, as in 'model: {network: FILE, family: dit}'."
                );
        }

        // REPA calls its network a SiT, and its files may have lost their projectors.
        if ((stated, given) is ("sit", "repa") && !options.IsGuide)
        {
            return "repa";
        }

        var agrees = given is null || given == stated || (stated, given) is ("repa", "sit");
        if (!agrees && !options.IsGuide)
        {
            throw new InvalidDataException($"its own family is {stated}, and 'family' is {given}. Remove 'family'.");
        }

        return stated;
    }

    private static Preconditioning Precondition(Value sigma, string family, double[]? table) =>
        table is null
            ? Preconditioning.Flow(sigma, dataIsAtOne: family == "sit")
            : Preconditioning.VariancePreserving(sigma, Preconditioning.Timestep(sigma, table), "noise");

    private static LatentSpace? LatentsOf(int channels) =>
        LatentSpace.IsImpliedBy(channels)
            ? new LatentSpace(LatentSpace.OnHuggingFace("stabilityai/sd-vae-ft-ema"))
            {
                Scale = Elementwise.Filled(channels, LatentScale),
                Bias = new float[channels],
            }
            : null;
}
