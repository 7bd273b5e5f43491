using Ddram.Formats.Arrays;
using Ddram.Formats.Numpy;
using Ddram.Jobs.Resolved;
using Ddram.Sampling.Inputs;

namespace Ddram.Jobs.Conditionings;

/// <summary>
/// The key <c>conditions</c>: an array for each further input of the network. Seed k takes row k modulo their length.
/// </summary>
/// <param name="Rows">The length of every array, but for those whose one row serves all seeds.</param>
/// <param name="RowsRepeat">
/// Whether the job has two seeds for each row. With fewer, no spread within a row can be seen, and the rows are scored
/// as if they had been drawn at random.
/// </param>
internal sealed record ArrayConditioning(StoredFile File, int Rows, bool RowsRepeat) : Conditioning
{
    public const string Key = "conditions";

    /// <summary>The arrays' common length. It reads them through, so that damage is found before any sampling.</summary>
    /// <exception cref="InvalidDataException">They have none, or are damaged.</exception>
    public static int CountRows(IReadOnlyDictionary<string, StoredArray> arrays)
    {
        foreach (var (name, array) in arrays)
        {
            CheckSize(name, array);
        }

        var (longestName, longest) = arrays.MaxBy(each => each.Value.Shape[0]);
        var rows = longest.Shape[0];
        foreach (var (name, array) in arrays)
        {
            if (array.Shape[0] != rows && array.Shape[0] != 1)
            {
                throw new InvalidDataException(
                    $"its array '{name}' has {array.Shape[0]:N0} rows, and '{longestName}' has {rows:N0}. "
                        + "Give each the same number, or one row for all seeds."
                );
            }

            array.Verify();
        }

        return (int)rows;
    }

    /// <param name="inputs">A network's extra inputs, but for its class.</param>
    /// <exception cref="InvalidDataException">There is not exactly one array that fits each.</exception>
    public static void CheckFit(IReadOnlyDictionary<string, StoredArray> arrays, IReadOnlyList<ExtraInput> inputs)
    {
        foreach (var input in inputs)
        {
            var array = arrays.GetValueOrDefault(input.Name)
                ?? throw new InvalidDataException($"it has no array for the network's input '{input.Name}', {input}.");
            if (!HasShapeOf(input, array) || !Converts(array.Type, input.Type))
            {
                throw new InvalidDataException(
                    $"its array '{input.Name}' is {array}, and the network's input is {input}. "
                        + "Save it with that type, and with a row for each condition along the first axis."
                );
            }
        }

        if (arrays.Keys.Except(inputs.Select(input => input.Name)).FirstOrDefault() is { } spare)
        {
            throw new InvalidDataException($"the network has no further input '{spare}'. Remove or rename that array.");
        }
    }

    public override IEnumerable<(string Key, object? Value)> HashShare() => [(Key, File.Sha256)];

    public override int? Period() => Rows > 1 && RowsRepeat ? Rows : null;

    public override async Task<IInputValues> OpenAsync(ConditioningFiles files) =>
        new Values(new ArrayFile(await files.OpenAsync(File), files.Scratch));

    private static void CheckSize(string name, StoredArray array)
    {
        if (array.Shape is not [> 0 and <= int.MaxValue, ..] || array.Bytes == 0)
        {
            throw new InvalidDataException(
                $"its array '{name}' is {array}. Give it at least one row, along its first axis."
            );
        }

        if (array.Bytes / array.Type.Size / array.Shape[0] > Limits.ConditionValues)
        {
            throw new InvalidDataException(
                $"its array '{name}' is {array}, and the limit is {Limits.ConditionValues:N0} values a row."
            );
        }
    }

    private static bool HasShapeOf(ExtraInput input, StoredArray array) =>
        array.Shape.Length == input.Shape.Count + 1
        && input.Shape.Zip(array.Shape.Skip(1)).All(axis => axis.First is null || axis.First == axis.Second);

    // Only the width may change. Bytes for a float input are most likely pixels that should have been scaled.
    private static bool Converts(NumberType stored, ElementType wanted) =>
        wanted switch
        {
            ElementType.Float16 or ElementType.Float32 or ElementType.Float64 => stored.IsFloat,
            ElementType.Int32 or ElementType.Int64 => !stored.IsFloat,
            ElementType.UInt8 => stored.IsUInt8,
            _ => stored.Kind == 'b',
        };

    /// <summary>Reads a row from the file whenever a seed needs it, so that the file's size does not matter.</summary>
    private sealed class Values(ArrayFile file) : IInputValues, IDisposable
    {
        public InputRows? RowsFor(ExtraInput input)
        {
            if (input.IsClass || !file.Arrays.TryGetValue(input.Name, out var array))
            {
                return null;
            }

            void Write(ulong seed, Span<double> row) =>
                array.Type.Widen(array.ReadRows((long)(seed % (ulong)array.Shape[0]), count: 1), row);

            return new InputRows(input, [.. array.Shape.Skip(1).Select(length => (int)length)], Write, null);
        }

        public void Dispose() => file.Dispose();
    }
}
