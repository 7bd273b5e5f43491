using Ddram.Sampling.Processes;
using Ddram.Sampling.Steps;

namespace Ddram.Sampling.Solvers;

/// <summary>
/// Tells whether a sampler survives the first step of a flow's schedule. That step is short in the flow's time, but it
/// divides σ by thousands, and a solver that works in any other time may multiply its errors by as much.
/// </summary>
internal static class FlowStability
{
    // A sound step leaves about the next level's noise, and gives no answer a weight much above 1.
    private const double MostExcessNoise = 3;
    private const double MostAnswerWeight = 10;

    // A random midpoint does most harm near the step's end. One sample in a hundred has it this late.
    private const double LateMidpoint = 0.99;

    /// <summary>A whole sentence, or null if the sampler is sound or has another kind of schedule.</summary>
    public static string? Warning(SamplerSettings sampler)
    {
        var options = sampler.Options;
        if (!sampler.HasFlowSchedule || !BlowsUp(sampler))
        {
            return null;
        }

        var eta = sampler.Eta > 0 ? " and eta above 0" : "";
        return $"{options.Solver} with 'process: {options.Process}'{eta} can blow up in the first step of the "
            + $"{options.Schedule} schedule, which starts at sigma {sampler.Levels[0]:G3}. {Advice(sampler)}";
    }

    private static string Advice(SamplerSettings sampler)
    {
        if (sampler.Eta > 0)
        {
            return "To add noise to a flow, use 'process: flow' with sit-sde, dpmpp-2m or rmd-multistep.";
        }

        return sampler.Process is FlowProcess
            ? "Remove 'linearFactor'."
            : "Give 'process: flow', which integrates in the flow's own time.";
    }

    private static bool BlowsUp(SamplerSettings sampler)
    {
        var opening = sampler.Solver.PlanOpening(sampler);
        var stages = opening.Steps[0].StagesAt(LateMidpoint);

        // The step is linear, so each thing that enters it can be followed alone.
        var noise = Math.Sqrt(opening.Start.Variance) * Follow(stages, call: 0, Term.Y);
        var answerWeight = 0.0;
        foreach (var (call, stage) in stages.Index())
        {
            noise = double.Hypot(noise, Math.Sqrt(stage.Noise.Variance) * Follow(stages, call, Term.Z));
            answerWeight = Math.Max(answerWeight, Math.Abs(Follow(stages, call, sampler.Answer)));
        }

        // Near σ = 0 every solver weighs answers heavily, and does no harm, since they follow the state closely there.
        var nextSigma = sampler.Levels[1];
        var magnifiesAnswers = nextSigma > 0.5 && answerWeight > MostAnswerWeight;
        return magnifiesAnswers || noise > MostExcessNoise * double.Hypot(1, nextSigma);
    }

    /// <summary>The y after the stages, if one term is 1 in one call, and all else that enters is 0.</summary>
    private static double Follow(Stage[] stages, int call, Term term)
    {
        var values = new Dictionary<Term, double> { [term] = 1 };
        foreach (var stage in stages[call..])
        {
            var old = values;
            values = StageLayout
                .Of(stages)
                .States.ToDictionary(state => state, state => old.Sum(each => stage[state, each.Key] * each.Value));
        }

        return values[Term.Y];
    }
}
