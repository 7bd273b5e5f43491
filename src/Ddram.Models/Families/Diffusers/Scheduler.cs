using Ddram.Models.Denoisers;
using Ddram.Models.Folders;
using Ddram.Sampling;

namespace Ddram.Models.Families.Diffusers;

/// <summary>How a diffusers network was trained, and how its pipeline samples it.</summary>
/// <param name="Defaults">Null where Ddram's solvers take none from it.</param>
internal sealed record Scheduler(Training Training, SchedulerDefaults? Defaults)
{
    public const string FileName = "scheduler_config.json";

    // Other classes' files may hold set_alpha_to_one too, and they take no notice of it.
    private static readonly string[] ClassesThatMayEndEarly =
    [
        "DDIMScheduler",
        "DDIMParallelScheduler",
        "PNDMScheduler",
        "LCMScheduler",
        "TCDScheduler",
    ];

    /// <summary>The first release that read its file as this one does.</summary>
    public Version Since { get; init; } = Releases.Second;

    /// <summary>Whole sentences on those of its settings that are not followed, or null.</summary>
    public string? Warning { get; init; }

    /// <summary>Reads a job's <c>scheduler</c>: the file of settings itself, or a zipped folder that has it.</summary>
    public static Scheduler Load(Stream stream)
    {
        if (!ModelFile.IsZippedFolder(stream))
        {
            return Read(JsonConfig.Read(stream, FileName));
        }

        using var folder = new ZipFolder(stream);
        return Read(JsonConfig.Read(folder, DiffusersFolder.RequireScheduler(folder)));
    }

    /// <summary>Its class hardly matters, since the job chooses the solver.</summary>
    public static Scheduler Read(JsonConfig config)
    {
        if (FlowScheduler.Holds(config))
        {
            return FlowScheduler.Read(config);
        }

        RefuseOtherTraining(config);
        var (table, endsBelowLeastShare) = TableOf(config);
        var stated = config.Choice("prediction_type", "epsilon", "v_prediction", "sample") switch
        {
            "epsilon" => "noise",
            "v_prediction" => "v",
            _ => "sample",
        };

        // Until version 0.10, diffusers had this flag in place of prediction_type.
        var hasOldFlag = config.Has("predict_epsilon") && !config.Flag("predict_epsilon", absent: true);
        var predicts = hasOldFlag && stated == "noise" ? "sample" : stated;
        var endsEarly =
            ClassesThatMayEndEarly.Contains(config.Text("_class_name", "DDIMScheduler"))
            && !config.Flag("set_alpha_to_one", absent: true);
        var usual = new SchedulerDefaults();
        var defaults = new SchedulerDefaults(
            config.Text("timestep_spacing", usual.TimestepSpacing),
            config.Count("steps_offset", usual.StepsOffset, least: 0),
            // The multistep schedulers, which have no use for it, save it as null.
            config.IsNull("variance_type")
                ? usual.VarianceType
                : config.Text("variance_type", usual.VarianceType),
            config.Flag("clip_sample", usual.ClipSample),
            config.Positive("clip_sample_range", usual.ClipSampleRange)
        )
        {
            EndsAtLowestLevel = endsEarly ? true : null,
        };
        return new Scheduler(new Training(predicts, table, Time: null), defaults)
        {
            Since = predicts != stated || endsBelowLeastShare ? Releases.Third : Releases.Second,
        };
    }

    private static void RefuseOtherTraining(JsonConfig config)
    {
        foreach (var key in (string[])["thresholding", "use_flow_sigmas"])
        {
            if (config.IsSet(key))
            {
                throw config.Unsupported(key, "false");
            }
        }

        if (config.Number("snr_shift_scale", 1) != 1)
        {
            throw config.Unsupported("snr_shift_scale", "1");
        }

        config.Choice("timestep_type", "discrete");
    }

    private static (double[] Sigmas, bool EndsBelowLeastShare) TableOf(JsonConfig config)
    {
        var shares = NoiseTables.SignalShares(BetasOf(config));
        var isRescaled = config.Flag("rescale_betas_zero_snr", absent: false);
        if (isRescaled)
        {
            shares = NoiseTables.WithNoSignalAtTheEnd(shares);
        }

        var sigmas = NoiseTables.Sigmas(shares);
        if (!NoiseTables.IsUsable(sigmas))
        {
            throw new InvalidDataException(
                $"in '{config.Name}', the betas do not give noise levels that rise and stay finite. "
                    + "Each must lie between 0 and 1."
            );
        }

        return (sigmas, isRescaled && shares[^1] < NoiseTables.LeastShare);
    }

    private static double[] BetasOf(JsonConfig config)
    {
        var steps = config.Count("num_train_timesteps", NoiseTables.UsualSteps);
        if (config.Has("trained_betas"))
        {
            var betas = config.Numbers("trained_betas");
            if (betas.Length != steps)
            {
                throw config.Refusal(
                    "num_train_timesteps",
                    $"It must be the length of 'trained_betas', {betas.Length}."
                );
            }

            return betas;
        }

        if (!config.Has("beta_schedule") && !config.Has("beta_start") && !config.Has("beta_end"))
        {
            throw config.Refusal(
                "_class_name",
                "It has no 'beta_schedule' or 'trained_betas', and Ddram implements only schedulers with betas, and those of flows."
            );
        }

        var first = config.Number("beta_start", 1e-4);
        var last = config.Number("beta_end", 0.02);
        return config.Choice("beta_schedule", "linear", "scaled_linear", "squaredcos_cap_v2", "sigmoid") switch
        {
            "linear" => NoiseTables.Linear(first, last, steps),
            "scaled_linear" => NoiseTables.ScaledLinear(first, last, steps),
            "sigmoid" => NoiseTables.Sigmoid(first, last, steps),
            _ => NoiseTables.Cosine(steps),
        };
    }
}
