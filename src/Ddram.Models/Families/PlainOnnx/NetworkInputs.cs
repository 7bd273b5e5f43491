using Ddram.Models.Onnx;
using Ddram.Sampling.Inputs;

namespace Ddram.Models.Families.PlainOnnx;

/// <summary>Tells a plain network's inputs apart by their types, shapes and order, since they may have any names.</summary>
internal sealed class NetworkInputs
{
    private const string Contract =
        "A plain network takes a float32 or float16 sample, a timestep, a second one if it has 'predicts: mean-flow', "
        + "and perhaps an integer class. All but the sample are of shape N or N x 1, or a scalar. "
        + "Each further input needs an array of its name in 'conditions', and the sample and timestep must have none.";

    private readonly Signature _signature;

    /// <param name="conditionNames">The inputs of these names are left out of the search.</param>
    public NetworkInputs(GraphProto graph, IReadOnlyList<string> conditionNames, bool isMeanFlow)
    {
        _signature = new Signature(graph, Contract);
        Conditions = _signature
            .Inputs.IntersectBy(conditionNames, input => input.Name)
            .ToDictionary(input => input.Name);
        var inputs = _signature.Inputs.Where(input => !Conditions.ContainsKey(input.Name)).ToList();

        // A sample of N × d and a timestep of N × 1 have the same rank.
        Sample = inputs
            .Where(InnerNetwork.IsFloat)
            .OrderByDescending(input => Signature.ShapeOf(input).Length)
            .ThenBy(IsOneNumberEach)
            .FirstOrDefault()
            ?? throw _signature.Refusal("it has no float32 or float16 input.");

        var numbers = inputs.Where(input => !ReferenceEquals(input, Sample)).ToList();
        numbers.ForEach(CheckNumber);
        var timeCount = isMeanFlow ? 2 : 1;
        Class = numbers.Count > timeCount ? numbers.LastOrDefault(IsInteger) : null;
        var times = numbers.Where(input => !ReferenceEquals(input, Class)).ToList();
        if (times.Count != timeCount)
        {
            throw _signature.Refusal(
                $"its inputs are {string.Join(", ", inputs.Take(10).Select(input => $"'{input.Name}'"))}, which are "
                    + $"not a sample, {(isMeanFlow ? "two times" : "a timestep")} and at most one integer class."
            );
        }

        Timestep = times[0];
        EndTime = isMeanFlow ? times[1] : null;
    }

    public ValueInfoProto Sample { get; }

    public ValueInfoProto Timestep { get; }

    /// <summary>A mean flow's second time.</summary>
    public ValueInfoProto? EndTime { get; }

    public ValueInfoProto? Class { get; }

    /// <summary>By the names that they have in the file.</summary>
    public IReadOnlyDictionary<string, ValueInfoProto> Conditions { get; }

    public static bool IsInteger(ValueInfoProto input) =>
        Signature.TypeOf(input) is ElementType.Int64 or ElementType.Int32;

    private static bool IsOneNumberEach(ValueInfoProto input) => Signature.ShapeOf(input) is [] or [_] or [_, 1];

    private void CheckNumber(ValueInfoProto input)
    {
        if (!IsOneNumberEach(input))
        {
            throw _signature.Refusal($"its input '{input.Name}' is neither a timestep nor a class.");
        }

        if (!IsInteger(input) && !InnerNetwork.IsFloat(input))
        {
            throw _signature.Refusal(
                $"its input '{input.Name}' is {Signature.TypeOf(input)}, not Float32, Float16, Int64 or Int32."
            );
        }
    }
}
