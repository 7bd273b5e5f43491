using Ddram.Sampling.Noise;
using Ddram.Sampling.Processes;
using Ddram.Sampling.Steps;
using static Ddram.Sampling.Steps.Term;

namespace Ddram.Sampling.Solvers;

/// <summary>A solver only plans the coefficients of each step. One graph runs every plan.</summary>
internal abstract class Solver
{
    public static Choices<Solver> All { get; } =
        new()
        {
            ["rmd"] = new RandomizedMidpoint(),
            ["rmd-multistep", Releases.Second] = new MultistepMidpoint(),
            ["euler"] = new Euler(),
            ["exponential-euler"] = new ExponentialEuler(),
            ["heun"] = new Heun(),
            ["dpmpp-2m"] = new DpmSolver2M(),
            ["dpmpp-3m", Releases.Second] = new DpmSolver3M(),
            ["unipc", Releases.Second] = new UniPC(),
            ["ipndm", Releases.Second] = new Ipndm(),
            ["ddim", Releases.Second] = new Ddim(),
            ["ddpm", Releases.Second] = new Ddpm(),
            ["sit-sde", Releases.Third] = new SitSde(),
            ["consistency", Releases.Third] = new Consistency(),
        };

    public virtual int CallsPerStep => 1;

    /// <summary>
    /// Whether its runs' names hold the process. The first solvers' do even where it has no effect, and names must stay.
    /// </summary>
    public virtual bool IsNamedWithProcess => true;

    /// <summary>The default of <c>order</c>, for a solver that has that key.</summary>
    public virtual int? DefaultOrder => null;

    /// <summary>The default of <c>clip</c>, for a solver that takes it from the model.</summary>
    public virtual bool? DefaultClip(NoiseRange model) => null;

    /// <summary>The answer that it uses under <c>clip</c>.</summary>
    public virtual Term ClippedAnswer(NoiseRange model) => Clipped;

    /// <summary>The first release in which it followed this model's scheduler as it does here, if not its own first.</summary>
    public virtual Version? FollowsSchedulerSince(SamplerSettings sampler) => null;

    public virtual string DefaultSchedule(SamplerOptions sampler, NoiseRange model) => ProcessKind.Of(sampler).Schedule;

    /// <summary>How many calls fewer the last step makes.</summary>
    public int CallsSavedAtEnd(SamplerOptions sampler) =>
        sampler.StopEarly == true ? 0 : CallsPerStep - CallsToZero(sampler);

    /// <summary>Refuses settings that this solver cannot honour.</summary>
    /// <exception cref="SamplerException">It names the key at fault.</exception>
    public virtual void Check(SamplerSettings sampler) { }

    public SamplingPlan Plan(SamplerSettings sampler) =>
        new(Start(sampler), [.. Enumerable.Range(0, sampler.StepCount).Select(i => PlanStep(sampler, i))]);

    public SolverStep PlanStep(SamplerSettings sampler, int i) =>
        sampler.Levels[i + 1] == 0 ? StepToZero(sampler, i) : Step(sampler, i);

    /// <summary>A plan of the first step alone.</summary>
    public SamplingPlan PlanOpening(SamplerSettings sampler) => new(Start(sampler), [PlanStep(sampler, 0)]);

    /// <summary>The calls of a step that ends at σ = 0.</summary>
    protected virtual int CallsToZero(SamplerOptions sampler) => 1;

    /// <summary>The first y.</summary>
    protected virtual NoiseMix Start(SamplerSettings sampler) => NoiseMix.Start(sampler.Levels[0]);

    /// <summary>Step <paramref name="i"/>, from level i to level i + 1, which is above 0.</summary>
    protected abstract SolverStep Step(SamplerSettings sampler, int i);

    /// <summary>
    /// Step <paramref name="i"/>, which ends at σ = 0. For most solvers the sample is the last answer.
    /// </summary>
    protected virtual SolverStep StepToZero(SamplerSettings sampler, int i) => Denoise(sampler, sampler.Levels[i]);

    /// <summary>One call at <paramref name="sigma"/>, whose answer becomes y.</summary>
    protected static FixedStep Denoise(SamplerSettings sampler, double sigma) =>
        new(new Stage(sigma).Set(Y, sampler.Answer));

    protected static void RefuseEta(SamplerSettings sampler, string advice)
    {
        if (sampler.Eta > 0)
        {
            throw new SamplerException("eta", $"{sampler.Options.Solver} solves the ODE only. Set eta to 0, {advice}.");
        }
    }

    /// <summary>For a solver with a schedule of its own, which gives way to <c>process: flow</c>. Otherwise null.</summary>
    protected static string? ScheduleOfFlow(SamplerOptions sampler) =>
        sampler.Process == FlowProcess.Name ? ProcessKind.Of(sampler).Schedule : null;
}
