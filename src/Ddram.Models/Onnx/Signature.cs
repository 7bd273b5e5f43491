using Ddram.Sampling.Inputs;

namespace Ddram.Models.Onnx;

/// <summary>Checks a graph's inputs and outputs against a contract.</summary>
/// <param name="contract">The contract in words, for messages.</param>
internal sealed class Signature(GraphProto graph, string contract)
{
    /// <summary>The inputs that a caller must give. Old exporters list the weights among the inputs too.</summary>
    public ValueInfoProto[] Inputs { get; } =
    [.. graph.Input.ExceptBy(graph.Initializer.Select(weight => weight.Name), input => input.Name)];

    /// <summary>The declared lengths, with null where one is not fixed.</summary>
    public static long?[] ShapeOf(ValueInfoProto value) =>
        [.. value.Type?.TensorType?.Shape?.Dim.Select(axis => axis.DimValue > 0 ? axis.DimValue : (long?)null) ?? []];

    public static ElementType? TypeOf(ValueInfoProto value) => (ElementType?)value.Type?.TensorType?.ElemType;

    /// <summary>Its type and shape, for a message.</summary>
    public static string Describe(ValueInfoProto value)
    {
        var lengths = ShapeOf(value).Skip(1).Select(length => length is null ? "any" : $"{length}");
        return $"{TypeOf(value)} of {string.Join(" x ", lengths.Prepend("N"))}";
    }

    public bool HasInput(string name) => Inputs.Any(input => input.Name == name);

    public void AllowOnly(params string[] names)
    {
        if (Inputs.FirstOrDefault(input => !names.Contains(input.Name)) is { } extra)
        {
            throw Refusal($"it has the unknown input '{extra.Name}'.");
        }
    }

    /// <summary>The lengths after the batch axis, null where one is not fixed.</summary>
    public long?[] Input(string name, ElementType type, params int[] ranks)
    {
        var shape = Find(Inputs, "input", name, type);
        if (!ranks.Contains(shape.Length))
        {
            throw Refusal($"its input '{name}' has {shape.Length} axes, not {string.Join(" or ", ranks)}.");
        }

        if (shape[0] is { } batch)
        {
            throw new InvalidDataException(
                $"its input '{name}' is fixed to a batch of {batch}. "
                    + "Export it with the first axis dynamic (dynamic_axes in torch.onnx.export)."
            );
        }

        return shape[1..];
    }

    /// <summary>The lengths after the batch axis, as far as the file states them.</summary>
    public long?[] Output(string name)
    {
        var shape = Find(graph.Output, "output", name, ElementType.Float32);
        if (shape.Length == 1)
        {
            throw Refusal($"its output '{name}' has only 1 axis.");
        }

        return [.. shape.Skip(1)];
    }

    public InvalidDataException Refusal(string problem) => new($"{problem} {contract}");

    private long?[] Find(IReadOnlyList<ValueInfoProto> values, string role, string name, ElementType type)
    {
        var value = values.FirstOrDefault(value => value.Name == name);
        if (value is null)
        {
            var others = string.Join(", ", values.Take(10).Select(other => other.Name));
            throw Refusal($"it has no {role} '{name}', only: {others}.");
        }

        if (TypeOf(value) != type)
        {
            throw Refusal($"its {role} '{name}' is {TypeOf(value)}, not {type}.");
        }

        return ShapeOf(value);
    }
}
