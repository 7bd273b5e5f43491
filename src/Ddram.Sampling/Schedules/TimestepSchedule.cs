namespace Ddram.Sampling.Schedules;

/// <summary>Levels picked from the T timesteps on which a model was trained, as diffusers picks them.</summary>
internal sealed class TimestepSchedule(TimestepSchedule.Pick pick) : Schedule
{
    private const int LcmTimesteps = 50;

    /// <summary>The timestep of step <paramref name="i"/> of <paramref name="n"/>.</summary>
    public delegate long Pick(long i, long n, long timesteps, long offset);

    public static TimestepSchedule Leading { get; } =
        new((i, n, timesteps, offset) => ((n - 1 - i) * (timesteps / n)) + offset);

    public static TimestepSchedule Trailing { get; } = new((i, n, timesteps, _) => Rounded(timesteps * (n - i), n) - 1);

    public static TimestepSchedule Linspace { get; } =
        new((i, n, timesteps, _) => n == 1 ? 0 : Rounded((timesteps - 1) * (n - 1 - i), n - 1));

    /// <summary>A latent consistency model is distilled on 50 evenly spaced timesteps, and steps among those.</summary>
    public static TimestepSchedule Lcm { get; } =
        new((i, n, timesteps, _) => ((LcmTimesteps - (i * LcmTimesteps / n)) * (timesteps / LcmTimesteps)) - 1);

    public override IEnumerable<double> Levels(SamplerOptions sampler, NoiseRange model)
    {
        RefuseStopEarly(sampler);
        if (model.Table is not { } table)
        {
            throw new SamplerException(
                "schedule",
                $"{sampler.Schedule} picks from a model's timesteps, and this model has none. Use edm, or give sigmas."
            )
            {
                DependsOnModel = true,
            };
        }

        var steps = sampler.Steps!.Value;
        if (steps > table.Count)
        {
            throw new SamplerException(
                "steps",
                $"the {sampler.Schedule} schedule has at most the model's {table.Count} timesteps. Take fewer steps."
            );
        }

        var offset = model.Scheduler?.StepsOffset ?? 0;
        long[] timesteps = [.. Enumerable.Range(0, steps).Select(i => pick(i, steps, table.Count, offset))];
        if (timesteps[0] >= table.Count || timesteps[^1] < 0)
        {
            throw new SamplerException(
                "steps",
                $"with the scheduler's steps_offset of {offset}, {steps} steps leave its {table.Count} timesteps. "
                    + "Take fewer, or use the trailing schedule."
            );
        }

        return timesteps.Select(timestep => table[(int)timestep]);
    }

    private static long Rounded(long numerator, long denominator) =>
        (long)Math.Round((double)numerator / denominator, MidpointRounding.ToEven);
}
