using Ddram.Models.Onnx;
using Ddram.Sampling.Inputs;

namespace Ddram.Models.Denoisers;

/// <summary>Reads what a denoiser's graph declares besides its sample and its level.</summary>
internal static class ExtraInputs
{
    public const string Labels = "labels";

    /// <summary>Starts the graph's name for a wrapped network's own input, which may well be called 'x'.</summary>
    public const string Prefix = "condition/";

    /// <param name="hasNullClass">Whether labels of all 0 stand for any class.</param>
    public static ExtraInput[] Of(Signature signature, bool hasNullClass) =>
        [
            .. signature
                .Inputs.Where(input => input.Name is not ("x" or "sigma"))
                .Select(input => Read(signature, input, hasNullClass)),
        ];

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
        var name = input.Name.StartsWith(Prefix, StringComparison.Ordinal) ? input.Name[Prefix.Length..] : input.Name;
        var rank = Signature.ShapeOf(input).Length;
        if (Signature.TypeOf(input) is not { } type || !Enum.IsDefined((InputType)type) || rank == 0)
        {
            throw new InvalidDataException(
                $"its input '{name}' must have the batch as its first axis, and one of these types: "
                    + $"{string.Join(", ", Enum.GetNames<InputType>())}."
            );
        }

        var lengths = signature.Input(input.Name, type, rank);
        int?[] shape = [.. lengths.Select(length => length is { } stated ? int.CreateSaturating(stated) : (int?)null)];
        var isClass = input.Name == Labels;
        return new ExtraInput(name, shape, (InputType)type)
        {
            GraphName = input.Name,
            IsClass = isClass,
            TakesZerosAsNone = isClass && hasNullClass,
        };
    }
}
