using Ddram.Models.Denoisers;
using Ddram.Models.Onnx;

namespace Ddram.Models.Families.Diffusers;

/// <summary>A diffusers folder with a UNet2DModel.</summary>
internal sealed class DiffusersModel : Family
{
    public override bool Holds(ModelFile file, ImportOptions options) => file.Diffusers is not null;

    public override ModelProto Build(ModelFile file, ImportOptions options)
    {
        options.AllowOnly("a diffusers model", "predicts", "betas");
        var folder = file.Diffusers!;
        var scheduler = SchedulerOf(folder, options);
        var config = new UNetConfig(folder.UNet.Config);
        var (weights, bytes) = folder.UNet.ReadWeights();

        var shape = (config.Channels, config.Height, config.Width);
        var denoiser = new DenoiserGraph("UNet2DModel", options, bytes, shape, config.Classes);
        var network = new UNet2D(denoiser.Layers, weights, config);
        var sigma = denoiser.Sigma;
        denoiser.Wrap(
            denoiser.Graph.In("precondition", () =>
                Preconditioning.VariancePreserving(
                    sigma,
                    Preconditioning.Timestep(sigma, scheduler.Table),
                    scheduler.Predicts
                )
            ),
            (x, timestep) => network.Apply(x, timestep, denoiser.Labels),
            usesVariance: config.OutputChannels > config.Channels
        );
        weights.RefuseUnused("a UNet2DModel with these settings");

        var isLatent = folder.HasDecoder || LatentSpace.IsImpliedBy(config.Channels);
        return denoiser.Finish(
            new ModelFacts
            {
                Table = scheduler.Table,
                Warnings = config.Warnings,
                Scheduler = scheduler.Defaults,
                Latents = isLatent ? new LatentSpace("the folder of its AutoencoderKL") : null,
            }
        );
    }

    private static Scheduler SchedulerOf(DiffusersFolder folder, ImportOptions options)
    {
        if (folder.Scheduler is { } config)
        {
            options.AllowOnly("a diffusers model with a scheduler");
            return Scheduler.Read(config);
        }

        if (options.Convention.Predicts is null or "flow")
        {
            throw new InvalidDataException(
                "it has no 'scheduler_config.json', which says how it was trained. Name the whole pipeline's folder, "
                    + "or give 'predicts' (noise, v or sample) and 'betas'."
            );
        }

        return new Scheduler(
            NoiseTables.SigmasOf(options.Convention.Betas),
            options.Convention.Predicts,
            Defaults: null
        );
    }
}
