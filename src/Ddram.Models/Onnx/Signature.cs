namespace Ddram.Models.Onnx;

/// <summary>Checks a graph's inputs and outputs against a contract.</summary>
/// <param name="contract">The contract in words, for messages.</param>
internal sealed class Signature(GraphProto graph, string contract)
{
    // Old exporters list weights among the inputs too.
    private readonly ValueInfoProto[] _inputs =
    [
        .. graph.Input.ExceptBy(graph.Initializer.Select(weight => weight.Name), input => input.Name),
    ];

    public bool HasInput(string name) => _inputs.Any(input => input.Name == name);

    public void AllowOnly(params string[] names)
    {
        if (_inputs.FirstOrDefault(input => !names.Contains(input.Name)) is { } extra)
        {
            throw Refusal($"it has the unknown input '{extra.Name}'.");
        }
    }

    /// <summary>The lengths after the batch axis, null where one is not fixed.</summary>
    public long?[] Input(string name, ElementType type, params int[] ranks)
    {
        var shape = Find(_inputs, "input", name, type);
        if (!ranks.Contains(shape.Length))
        {
            throw Refusal($"its input '{name}' has {shape.Length} axes, not {string.Join(" or ", ranks)}.");
        }

        return shape[0] is { } batch
            ? throw new InvalidDataException(
                $"its input '{name}' is fixed to a batch of {batch}. Export it with the first axis dynamic (dynamic_axes in torch.onnx.export)."
            )
            : shape[1..];
    }

    /// <summary>The lengths after the batch axis, as far as the file states them.</summary>
    public long?[] Output(string name) =>
        Find(graph.Output, "output", name, ElementType.Float32) is { Length: not 1 } shape
            ? [.. shape.Skip(1)]
            : throw Refusal($"its output '{name}' has only 1 axis.");

    public InvalidDataException Refusal(string problem) => new($"{problem} {contract}");

    private long?[] Find(IReadOnlyList<ValueInfoProto> values, string role, string name, ElementType type)
    {
        var value = values.FirstOrDefault(value => value.Name == name)
            ?? throw Refusal(
                $"it has no {role} '{name}', only: {string.Join(", ", values.Take(10).Select(other => other.Name))}."
            );
        var tensor = value.Type?.TensorType;
        return tensor?.ElemType == (int)type
            ? [.. tensor.Shape?.Dim.Select(axis => axis.DimValue > 0 ? axis.DimValue : (long?)null) ?? []]
            : throw Refusal($"its {role} '{name}' is {(ElementType?)tensor?.ElemType}, not {type}.");
    }
}
