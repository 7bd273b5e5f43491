using Ddram.Models.Onnx;

namespace Ddram.Models.Families.PlainOnnx;

/// <summary>Tells a plain network's inputs apart by their types and shapes, since they may have any names.</summary>
internal sealed class NetworkInputs
{
    private const string Contract =
        "A plain network takes a float32 sample whose axes after the batch are fixed, a timestep and perhaps a class. "
        + "Those two are each of shape N or N x 1, or a scalar. "
        + "Each further input needs an array of its name in 'conditions', and the sample and timestep must have none.";

    private readonly Signature _signature;

    /// <param name="conditionNames">The inputs of these names are left out of the search.</param>
    public NetworkInputs(GraphProto graph, IReadOnlyList<string> conditionNames)
    {
        _signature = new Signature(graph, Contract);
        Conditions = _signature
            .Inputs.IntersectBy(conditionNames, input => input.Name)
            .ToDictionary(input => input.Name);
        var inputs = _signature.Inputs.Where(input => !Conditions.ContainsKey(input.Name)).ToList();

        // A sample of N × d and a timestep of N × 1 have the same rank.
        Sample = inputs
            .Where(input => Signature.TypeOf(input) == ElementType.Float32)
            .OrderByDescending(input => Signature.ShapeOf(input).Length)
            .ThenBy(IsOneNumberEach)
            .FirstOrDefault()
            ?? throw _signature.Refusal("it has no float32 input.");
        var shape = Signature.ShapeOf(Sample);
        if (shape.Length < 2 || shape.Skip(1).Contains(null))
        {
            throw _signature.Refusal($"the size of its sample, the input '{Sample.Name}', is not fixed.");
        }

        SampleShape = [.. shape[1..].Select(length => length.GetValueOrDefault())];
        var others = inputs.Where(input => !ReferenceEquals(input, Sample)).ToList();
        others.ForEach(CheckNumber);
        (Timestep, Class) = others switch
        {
            [var only] => (only, null),
            [var first, var second] when IsInteger(second) => (first, second),
            [var first, var second] when IsInteger(first) => (second, (ValueInfoProto?)first),
            _ => throw _signature.Refusal(
                $"its inputs are {string.Join(", ", inputs.Take(10).Select(input => $"'{input.Name}'"))}, "
                    + "which are not a sample, a timestep and at most one integer class."
            ),
        };
        RunsOneRowAtATime = _signature.Inputs.Select(BatchOf).ToList().Contains(1);
    }

    public ValueInfoProto Sample { get; }

    /// <summary>Without the batch.</summary>
    public long[] SampleShape { get; }

    public ValueInfoProto Timestep { get; }

    public ValueInfoProto? Class { get; }

    /// <summary>By the names that they have in the file.</summary>
    public IReadOnlyDictionary<string, ValueInfoProto> Conditions { get; }

    public bool RunsOneRowAtATime { get; }

    public static bool IsInteger(ValueInfoProto input) =>
        Signature.TypeOf(input) is ElementType.Int64 or ElementType.Int32;

    private static bool IsOneNumberEach(ValueInfoProto input) => Signature.ShapeOf(input) is [] or [_] or [_, 1];

    /// <summary>The batch that an input is fixed to, or null. A scalar serves one sample.</summary>
    private static long? BatchOf(ValueInfoProto input)
    {
        var batch = Signature.ShapeOf(input) is [var first, ..] ? first : 1;
        if (batch > 1)
        {
            throw new InvalidDataException(
                $"its input '{input.Name}' is fixed to a batch of {batch}. "
                    + "Export it with the first axis dynamic (dynamic_axes in torch.onnx.export), or with a batch of 1."
            );
        }

        return batch;
    }

    private void CheckNumber(ValueInfoProto input)
    {
        if (!IsOneNumberEach(input))
        {
            throw _signature.Refusal($"its input '{input.Name}' is neither a timestep nor a class.");
        }

        if (!IsInteger(input) && Signature.TypeOf(input) != ElementType.Float32)
        {
            throw _signature.Refusal(
                $"its input '{input.Name}' is {Signature.TypeOf(input)}, not Float32, Int64 or Int32."
            );
        }
    }
}
