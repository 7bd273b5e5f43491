using Ddram.Models.Onnx;
using Ddram.Sampling.Inputs;

namespace Ddram.Models.Denoisers;

/// <summary>Reads what a denoiser's graph declares besides its sample and its level.</summary>
internal static class ExtraInputs
{
    public const string Labels = "labels";

    /// <summary>Starts the graph's name for a wrapped network's own input, which may well be called 'x'.</summary>
    public const string Prefix = "condition/";

    public static bool IsCondition(string graphName) => graphName.StartsWith(Prefix, StringComparison.Ordinal);

    /// <param name="hasNullClass">Whether labels of all 0 stand for any class.</param>
    public static ExtraInput[] Of(Signature signature, IReadOnlyList<string> stageInputs, bool hasNullClass) =>
        [
            .. signature
                .Inputs.Where(input => !stageInputs.Contains(input.Name))
                .Select(input => Read(signature, input, hasNullClass)),
        ];

    /// <summary>Gives a graph an input that takes conditions for any number of samples, and returns its name.</summary>
    /// <param name="own">The network's own input, whose type and further axes it gets.</param>
    /// <param name="name">That of the array.</param>
    public static string DeclareCondition(GraphProto graph, ValueInfoProto own, string name)
    {
        var input = own.Clone();
        input.Name = Prefix + name;
        if (input.Type?.TensorType?.Shape?.Dim is [var batch, ..])
        {
            batch.ClearDimValue();
        }

        graph.Input.Add(input);
        return input.Name;
    }

    /// <summary>Declares such an input, and passes it on to the tensor that the graph's nodes read.</summary>
    /// <param name="own">The network's own input, which the graph must no longer list.</param>
    public static void AddCondition(GraphProto graph, ValueInfoProto own, string name)
    {
        graph.Node.Insert(
            0,
            new NodeProto
            {
                OpType = "Identity",
                Input = { DeclareCondition(graph, own, name) },
                Output = { own.Name },
            }
        );
    }

    /// <exception cref="InvalidDataException">The guide takes what its network does not.</exception>
    public static void CheckGuide(IReadOnlyList<ExtraInput> ofNetwork, IReadOnlyList<ExtraInput> ofGuide)
    {
        foreach (var input in ofGuide.Where(input => !input.IsClass))
        {
            var own = ofNetwork.FirstOrDefault(input.Matches);
            if (own is null || own.Type != input.Type || !own.Shape.SequenceEqual(input.Shape))
            {
                throw new InvalidDataException(
                    $"its input '{input.Name}' is {input}, and the network's is {own?.ToString() ?? "missing"}. "
                        + "A guide may take only inputs that the network takes too."
                );
            }
        }
    }

    private static ExtraInput Read(Signature signature, ValueInfoProto input, bool hasNullClass)
    {
        var name = IsCondition(input.Name) ? input.Name[Prefix.Length..] : input.Name;
        var rank = Signature.ShapeOf(input).Length;
        if (Signature.TypeOf(input) is not { } type || !Enum.IsDefined(type) || rank == 0)
        {
            throw new InvalidDataException(
                $"its input '{name}' must have the batch as its first axis, and one of these types: "
                    + $"{string.Join(", ", Enum.GetNames<ElementType>())}."
            );
        }

        var lengths = signature.Input(input.Name, type, rank);
        int?[] shape = [.. lengths.Select(length => length is { } stated ? int.CreateSaturating(stated) : (int?)null)];
        var isClass = input.Name == Labels;
        return new ExtraInput(name, shape, type)
        {
            GraphName = input.Name,
            IsClass = isClass,
            TakesZerosAsNone = isClass && hasNullClass,
        };
    }
}
