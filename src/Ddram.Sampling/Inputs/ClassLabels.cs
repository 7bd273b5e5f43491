using Ddram.Sampling.Noise;

namespace Ddram.Sampling.Inputs;

/// <summary>Each seed's class, as a one-hot row.</summary>
/// <param name="classOf">Given a seed and the number of classes.</param>
internal sealed class ClassLabels(Func<ulong, int, int> classOf) : IInputValues
{
    /// <summary>Each seed draws its own class.</summary>
    public static ClassLabels Drawn { get; } = new(SeedNoise.Class);

    /// <summary>The seeds take the classes in turn.</summary>
    public static ClassLabels Balanced { get; } = new((seed, classes) => (int)(seed % (ulong)classes));

    public static ClassLabels Fixed(int label) => new((_, _) => label);

    public InputRows? RowsFor(ExtraInput input) =>
        input is { IsClass: true, Shape: [int classes] }
            ? new InputRows(input, [classes], WriteOneHot, input.TakesZerosAsNone ? WriteZeros : null)
            : null;

    private static void WriteZeros(ulong seed, Span<double> row) => row.Clear();

    private void WriteOneHot(ulong seed, Span<double> row)
    {
        row.Clear();
        row[classOf(seed, row.Length)] = 1;
    }
}
