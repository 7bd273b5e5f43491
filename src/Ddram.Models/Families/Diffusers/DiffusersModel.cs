using Ddram.Models.Denoisers;
using Ddram.Models.Onnx;
using Ddram.Sampling;

namespace Ddram.Models.Families.Diffusers;

/// <summary>A diffusers folder with a UNet2DModel.</summary>
internal sealed class DiffusersModel : Family
{
    public override string[] Keys =>
        ["predicts", "betas", "time", "classes", "nullClass", "size", "weights", "scheduler"];

    public override bool Holds(ModelFile file, ImportOptions options) => file.Diffusers is not null;

    public override ModelProto Build(ModelFile file, ImportOptions options)
    {
        options.AllowOnly("a diffusers model", Keys);
        var folder = file.Diffusers!;
        var facts = new FactSheet();
        var (subfolder, unet) = ChooseUNet(folder, options, facts);
        var scheduler = new SchedulerChoice(folder, options, facts);
        var training = scheduler.Training;
        var config = new UNetConfig(unet.Config, options.Convention.Size);
        var classes = new UNetClasses(config.Classes, options);
        var (weights, bytes) = unet.ReadWeights(options.KeepsWeights);

        var shape = (config.Channels, config.Height, config.Width);
        var denoiser = new DenoiserGraph("UNet2DModel", options, bytes, shape, classes.Count);
        var network = new UNet2D(denoiser.Layers, weights, config);
        denoiser.Wrap(
            denoiser.Graph.In("precondition", () => training.Precondition(denoiser.Sigma)),
            (x, timestep) => network.Apply(x, timestep, classes.RowsOf(denoiser.Labels)),
            usesVariance: config.OutputChannels > config.Channels && training.Table is not null
        );
        weights.RefuseUnused("a UNet2DModel with these settings");

        var isOfSecondRelease = subfolder is "" or "unet" && classes.AreAllRows && options.Convention.Size is null;
        var isLatent = folder.HasDecoder || LatentSpace.IsImpliedBy(config.Channels);
        return denoiser.Finish(
            new ModelFacts
            {
                Table = training.Table,
                HasNullClass = classes.HasNullClass,
                Warnings = [.. config.Warnings, .. scheduler.Warnings],
                Reading = new Reading(
                    facts.All,
                    Releases.Latest(scheduler.Since, unet.Since, isOfSecondRelease ? null : Releases.Third)
                )
                {
                    Predicts = training.Predicts,
                },
                Scheduler = scheduler.Defaults,
                Latents = isLatent ? new LatentSpace("the folder of its AutoencoderKL") : null,
            }
        );
    }

    private static (string Name, DiffusersPart Files) ChooseUNet(
        DiffusersFolder folder,
        ImportOptions options,
        FactSheet facts
    )
    {
        var names = string.Join(" and ", folder.UNets.Select(unet => $"'{unet.Name}'"));
        var asked = options.Convention.Weights;
        if (folder.UNets.Where(unet => unet.Name == asked).ToList() is [var named])
        {
            facts.FromJob("weights", named.Name);
            return named;
        }

        var first = folder.UNets[0];
        if (asked is not null && !options.IsGuide)
        {
            throw new InvalidDataException(
                folder.UNets.Count == 1
                    ? $"it holds one network, and 'weights' is '{asked}'. Remove 'weights', and name the folder of the network to sample."
                    : $"it has no weights called '{asked}'. It has {names}."
            );
        }

        if (folder.UNets.Count > 1)
        {
            facts.Guess("weights", first.Name, $"It holds several sets of weights: {names}.");
        }
        else if (first.Name != "")
        {
            facts.FromFile("weights", first.Name);
        }

        return first;
    }
}
