using Ddram.Models.Denoisers;
using Ddram.Models.Folders;
using Ddram.Sampling;

namespace Ddram.Models.Families.Diffusers;

/// <summary>How a diffusers network was trained, and how its pipeline samples it.</summary>
/// <param name="Table">σ at each timestep.</param>
/// <param name="Predicts">As in a job.</param>
internal sealed record Scheduler(double[] Table, string Predicts, SchedulerDefaults? Defaults)
{
    /// <summary>
    /// Reads <c>scheduler_config.json</c>. Its class does not matter, since the job chooses the solver.
    /// </summary>
    public static Scheduler Read(JsonConfig config)
    {
        if (config.Flag("thresholding", absent: false))
        {
            throw config.Unsupported("thresholding", "false");
        }

        var table = TableOf(config);
        var predicts = config.Choice("prediction_type", "epsilon", "v_prediction", "sample") switch
        {
            "epsilon" => "noise",
            "v_prediction" => "v",
            _ => "sample",
        };
        var usual = new SchedulerDefaults();
        var defaults = new SchedulerDefaults(
            config.Text("timestep_spacing", usual.TimestepSpacing),
            config.Count("steps_offset", usual.StepsOffset, least: 0),
            // The multistep schedulers, which have no use for it, save it as null.
            config.IsNull("variance_type")
                ? usual.VarianceType
                : config.Text("variance_type", usual.VarianceType),
            config.Flag("clip_sample", usual.ClipSample),
            config.Number("clip_sample_range", usual.ClipSampleRange)
        );
        return new Scheduler(table, predicts, defaults);
    }

    private static double[] TableOf(JsonConfig config)
    {
        var shares = NoiseTables.SignalShares(BetasOf(config));
        if (config.Flag("rescale_betas_zero_snr", absent: false))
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

        return sigmas;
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
                "It has no 'beta_schedule' or 'trained_betas', and Ddram implements only schedulers with betas."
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
