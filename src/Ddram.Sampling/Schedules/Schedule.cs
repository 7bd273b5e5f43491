namespace Ddram.Sampling.Schedules;

/// <summary>A way to place the noise levels of a run.</summary>
internal abstract class Schedule
{
    public static Choices<Schedule> All { get; } =
        new()
        {
            ["edm"] = EvenSchedule.Edm,
            ["ve"] = EvenSchedule.Ve,
            ["vp"] = EvenSchedule.Vp,
            ["iddpm"] = EvenSchedule.Iddpm,
            ["decaying"] = EvenSchedule.Decaying,
            ["leading", Releases.Second] = TimestepSchedule.Leading,
            ["trailing", Releases.Second] = TimestepSchedule.Trailing,
            ["linspace", Releases.Second] = TimestepSchedule.Linspace,
            ["flow", Releases.Second] = new FlowSchedule(),
            [ShortFlowSchedule.FlowMatchName, Releases.Third] = ShortFlowSchedule.FlowMatch,
            ["sit", Releases.Third] = ShortFlowSchedule.Sit,
            ["consistency", Releases.Third] = new ConsistencySchedule(),
            ["lcm", Releases.Third] = TimestepSchedule.Lcm,
        };

    /// <summary>The default of <c>sigmaMin</c>. Null if the schedule has no use for that key.</summary>
    public virtual double? SigmaMin => null;

    /// <summary>The default of <c>sigmaMax</c>. Null if the schedule has no use for that key.</summary>
    public virtual double? SigmaMax => null;

    /// <summary>The falling levels of a sampler whose defaults are filled in, without the final 0.</summary>
    /// <exception cref="SamplerException">The schedule does not suit the other keys or the model.</exception>
    public abstract IEnumerable<double> Levels(SamplerOptions sampler, NoiseRange model);

    protected static void RefuseStopEarly(SamplerOptions sampler)
    {
        if (sampler.StopEarly == true)
        {
            throw new SamplerException(
                "stopEarly",
                $"the {sampler.Schedule} schedule always ends at 0. Remove stopEarly, or choose another schedule."
            );
        }
    }
}
