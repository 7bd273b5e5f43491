using Ddram.Models.Onnx;
using Ddram.Sampling.Conventions;

namespace Ddram.Models.Denoisers;

/// <summary>
/// What a network was trained to predict, and on which noise: a table of timesteps, or the straight path from data to
/// noise. Exactly one of <paramref name="Table"/> and <paramref name="Time"/> is set.
/// </summary>
/// <param name="Predicts">As in a job.</param>
/// <param name="Table">σ at each timestep.</param>
internal sealed record Training(string Predicts, double[]? Table, TimeRange? Time)
{
    public bool IsMeanFlow => Predicts == "mean-flow";

    /// <param name="keys">They must have <c>predicts</c>.</param>
    /// <exception cref="InvalidDataException">The keys contradict each other.</exception>
    public static Training Of(Convention keys, FactSheet facts)
    {
        var predicts = keys.Predicts!;
        var isFlow = predicts is "flow" or "mean-flow";
        if (isFlow && keys.Betas is not null)
        {
            throw new InvalidDataException("a flow has no betas. Remove 'betas'.");
        }

        if (keys.Time is null)
        {
            return isFlow
                ? new Training(predicts, Table: null, TimeRange.Usual)
                : new Training(predicts, NoiseTables.SigmasOf(keys, facts), Time: null);
        }

        if (keys.Betas is not null)
        {
            throw new InvalidDataException(
                "'betas' is for a network that was trained on timesteps, and 'time' for one that was trained on the "
                    + "straight path from data to noise. Keep one of the two."
            );
        }

        return predicts != "v"
            ? new Training(predicts, Table: null, keys.Time)
            : throw new InvalidDataException(
                "'predicts: v' goes with 'betas', and not with 'time'. The velocity along a straight path is "
                    + "'predicts: flow'."
            );
    }

    /// <summary>Refuses a mean flow, for a kind of network that has no second time input.</summary>
    public Training WithOneTime(string kind) =>
        IsMeanFlow
            ? throw new InvalidDataException(
                $"it is {kind}, which takes one time, and 'predicts: mean-flow' needs two. Export the network to ONNX."
            )
            : this;

    public Preconditioning Precondition(Value sigma) =>
        Table is null
            ? Preconditioning.StraightPath(sigma, Time!, Predicts)
            : Preconditioning.VariancePreserving(sigma, Preconditioning.Timestep(sigma, Table), Predicts);
}
