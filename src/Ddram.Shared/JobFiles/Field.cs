using System.Globalization;

namespace Ddram.Shared.JobFiles;

/// <summary>A key and its value, read as the type that the key needs.</summary>
internal sealed record Field(string Key, YamlNode Node)
{
    public IReadOnlyList<Field> Items => [.. Node.Items.Select(item => new Field(Key, item))];

    public InputException Error(string problem) => Node.Error($"{Key}: {problem}");

    public string Text() => (Node as YamlScalar)?.Text ?? throw Error("give one value here.");

    public double Number()
    {
        var text = Text().Replace("_", "", StringComparison.Ordinal).Replace('\u2212', '-');
        if (text.TrimStart('+', '.').ToLowerInvariant() is "inf" or "infinity")
        {
            return double.PositiveInfinity;
        }

        return
            double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            && double.IsFinite(number)
            ? number + 0.0 // −0 would hash apart from 0.
            : throw Error(
                text.Contains(',', StringComparison.Ordinal)
                    ? $"'{text}' has a comma. Write a decimal with a point, a thousand without a separator, and a sweep in [brackets]."
                    : $"'{text}' is not a number."
            );
    }

    public int Integer(int min, int max) =>
        Number() is var number && double.IsInteger(number) && number >= min && number <= max
            ? (int)number
            : throw Error($"'{Text()}' is not a whole number from {min} to {max}.");

    public bool Flag() =>
        Text().ToLowerInvariant() switch
        {
            "true" or "yes" or "on" => true,
            "false" or "no" or "off" => false,
            _ => throw Error($"'{Text()}' is neither true nor false."),
        };

    public string Choice(IReadOnlyCollection<string> names) =>
        Spelling.Match(Text(), names)
        ?? throw Error(
            Text().Contains(',', StringComparison.Ordinal) ? $"'{Text()}' has a comma. Write a list in [brackets]."
            : Spelling.Fold(Text()) == "fid" && names.Contains("frechet")
                ? "FID is 'frechet' with 'extractor: inception'."
            : $"'{Text()}' is not known. {(Spelling.Close(Text(), names) is { } close ? $"The nearest is '{close}', and the" : "Here the")} choices are: {string.Join(", ", names)}."
        );

    public T Choice<T>()
        where T : struct, Enum =>
        Enum.GetValues<T>().Zip(Names<T>()).First(pair => pair.Second == Choice(Names<T>())).First;

    private static string[] Names<T>()
        where T : struct, Enum =>
        [.. Enum.GetNames<T>().Select(System.Text.Json.JsonNamingPolicy.KebabCaseLower.ConvertName)];
}
