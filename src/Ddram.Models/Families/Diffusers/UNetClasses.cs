using Ddram.Models.Denoisers;
using Ddram.Models.Onnx;

namespace Ddram.Models.Families.Diffusers;

/// <summary>Which rows of a U-Net's table of classes are classes, and which one means none. Its file does not say.</summary>
internal sealed class UNetClasses
{
    private readonly int _rows;
    private readonly int? _nullClass;

    /// <exception cref="InvalidDataException">The job's keys do not fit the table.</exception>
    public UNetClasses(int rows, ImportOptions options)
    {
        _rows = rows;
        if (options.IsGuide)
        {
            Count = options.Convention.Classes is null ? rows : Math.Min(rows, options.GuidedClasses ?? rows);
            return;
        }

        var keys = options.Convention;
        ClassKeys.Check(keys, takesClass: rows > 0);
        if (keys.Classes > rows || keys.NullClass < 0 || keys.NullClass >= rows)
        {
            throw new InvalidDataException(
                $"its table of classes has the labels 0 to {rows - 1}, and 'classes' and 'nullClass' must stay within it."
            );
        }

        Count = keys.Classes ?? rows;
        _nullClass = keys.NullClass;
    }

    public int Count { get; }

    public bool HasNullClass => _nullClass is not null;

    public bool AreAllRows => Count == _rows;

    /// <summary>Widens one-hot labels to the table's rows. Labels of all 0 get the null class.</summary>
    public Value? RowsOf(Value? labels)
    {
        if (labels is null || AreAllRows)
        {
            return labels;
        }

        // After the classes come two more columns: one for the null class, and one of zeros for every unused row.
        var graph = labels.Graph;
        var total = labels.Sum(1, keep: true);
        var columns = graph.Node("Concat", [labels, 1 - total, total * 0], ("axis", 1));
        long ColumnOf(int row) => row == _nullClass ? Count : (row < Count ? row : Count + 1);
        return graph.Node(
            "Gather",
            [columns, graph.Integers([.. Enumerable.Range(0, _rows).Select(ColumnOf)])],
            ("axis", 1)
        );
    }
}
