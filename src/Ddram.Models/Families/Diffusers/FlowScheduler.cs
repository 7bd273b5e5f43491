using Ddram.Models.Denoisers;
using Ddram.Models.Folders;
using Ddram.Sampling;
using Ddram.Sampling.Conventions;
using Ddram.Sampling.Schedules;

namespace Ddram.Models.Families.Diffusers;

/// <summary>Reads the settings of a FlowMatch scheduler, or of a multistep one that is set to flows.</summary>
internal static class FlowScheduler
{
    private static readonly string[] RefusedFlags = ["invert_sigmas", "thresholding"];

    // These move the pipeline's levels, or add noise to its steps, and say nothing of the training.
    private static readonly string[] FlagsOfSampling =
    [
        "use_dynamic_shifting",
        "use_karras_sigmas",
        "use_exponential_sigmas",
        "use_beta_sigmas",
        "use_flow_sigmas",
        "stochastic_sampling",
    ];

    /// <summary>The time of a network that diffusers' scripts trained.</summary>
    public static TimeRange UsualTime { get; } = new(Noise: NoiseTables.UsualSteps, Data: 0);

    public static bool Holds(JsonConfig config) =>
        config.Text("_class_name", "").StartsWith("FlowMatch", StringComparison.Ordinal)
        || (config.IsSet("use_flow_sigmas") && config.Text("prediction_type", "") == "flow_prediction");

    public static Scheduler Read(JsonConfig config)
    {
        if (RefusedFlags.FirstOrDefault(config.IsSet) is { } refused)
        {
            throw config.Unsupported(refused, "false");
        }

        var timesteps = config.Count("num_train_timesteps", NoiseTables.UsualSteps);
        var shift = config.Positive(config.Has("flow_shift") ? "flow_shift" : "shift", 1);
        var unfollowed = FlagsOfSampling.Where(config.IsSet).ToList();
        if (config.Has("shift_terminal"))
        {
            unfollowed.Add("shift_terminal");
        }

        if (timesteps != NoiseTables.UsualSteps)
        {
            unfollowed.Add("num_train_timesteps");
        }

        var defaults = new SchedulerDefaults(ShortFlowSchedule.FlowMatchName, ClipSample: false) { Shift = shift };
        return new Scheduler(new Training("flow", Table: null, new TimeRange(timesteps, Data: 0)), defaults)
        {
            Since = Releases.Third,
            Warning =
                unfollowed.Count == 0
                    ? null
                    : $"Ddram's schedules do not follow its scheduler's {string.Join(" and ", unfollowed)}, so no "
                        + "sampler takes the pipeline's own steps. Give 'sigmas' to set the levels yourself.",
        };
    }
}
