namespace Ddram.Formats.Arrays;

/// <summary>Picks, among the arrays of an .npz or a dict, the one that holds the images or their features.</summary>
internal static class RowKeys
{
    private const int MaxKeysNamed = 10;

    // The keys that other tools keep features or images under, the likeliest first.
    private static readonly string[] Known = ["pool_3", "feats", "features", "arr_0", "images", "samples", "data"];

    public static string? FindKnown(INamedArrays arrays) => Array.Find(Known, name => arrays.ShapeOf(name) is not null);

    /// <summary>The key of the only array with two axes or more.</summary>
    /// <exception cref="InvalidDataException">
    /// There is none, or there are several. The message lists the keys.
    /// </exception>
    public static string OnlyTable(INamedArrays arrays)
    {
        var tables = arrays.Names.Where(name => arrays.ShapeOf(name)?.Length >= 2).Take(2).ToList();
        if (tables.Count == 1)
        {
            return tables[0];
        }

        throw new InvalidDataException(
            $"its keys do not tell what to score. {HowToName(arrays)} "
                + "If it is a zip with an .npy file for each image, unpack it and name the folder."
        );
    }

    public static string HowToName(INamedArrays arrays) =>
        $"It holds: {Listed(arrays.Names)}. "
        + "Save statistics as 'mu' and 'sigma', features as 'features', or images as 'images'.";

    /// <summary>Warns of arrays that look like more of the same, as when batches were saved side by side.</summary>
    public static IEnumerable<string> NotesOn(INamedArrays arrays, string chosen)
    {
        var rowShape = RowShapeOf(arrays, chosen);
        var alike = arrays
            .Names.Where(name => name != chosen && !StatisticsKeys.IsPlainCovariance(name))
            .Where(name => rowShape.Length > 0 && RowShapeOf(arrays, name).SequenceEqual(rowShape))
            .Take(MaxKeysNamed + 1)
            .ToList();
        if (alike.Count > 0)
        {
            yield return $"only its array '{chosen}' is scored, and others of that kind are left out: {Listed(alike)}.";
        }
    }

    /// <summary>Empty for a list of numbers, and for what is no plain array.</summary>
    private static long[] RowShapeOf(INamedArrays arrays, string name)
    {
        try
        {
            return arrays.ShapeOf(name) is [_, .. var rest] ? rest : [];
        }
        catch (InvalidDataException)
        {
            // An array that is never used must not have the file refused.
            return [];
        }
    }

    private static string Listed(IEnumerable<string> names)
    {
        var first = names.Take(MaxKeysNamed + 1).ToList();
        return string.Join(", ", first.Take(MaxKeysNamed)) + (first.Count > MaxKeysNamed ? " and more" : "");
    }
}
