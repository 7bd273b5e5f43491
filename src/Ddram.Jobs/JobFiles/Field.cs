using System.Globalization;
using System.Text.Json;

namespace Ddram.Jobs.JobFiles;

/// <summary>A key and its value, read as the type that the key needs.</summary>
internal sealed record Field(string Key, YamlNode Node)
{
    public IReadOnlyList<Field> Items => [.. Node.Items.Select(item => new Field(Key, item))];

    public InputException Error(string problem) => Node.Error($"{Key}: {problem}", Key);

    public string Text() => (Node as YamlScalar)?.Text ?? throw Error("give one value here.");

    public double Number()
    {
        var text = Text().Replace("_", "", StringComparison.Ordinal).Replace('\u2212', '-');
        if (text.TrimStart('+', '.').ToLowerInvariant() is "inf" or "infinity")
        {
            return double.PositiveInfinity;
        }

        if (
            double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            && double.IsFinite(number)
        )
        {
            // Adding 0 turns −0 into 0. The two would otherwise give different hashes.
            return number + 0.0;
        }

        if (text.Contains(',', StringComparison.Ordinal))
        {
            throw Error(
                $"'{text}' has a comma. Write a decimal with a point, a thousand without a separator, "
                    + "and a sweep in [brackets]."
            );
        }

        throw Error($"'{text}' is not a number.");
    }

    public int Integer(int min, int max)
    {
        var number = Number();
        if (!double.IsInteger(number) || number < min || number > max)
        {
            throw Error($"'{Text()}' is not a whole number from {min} to {max}.");
        }

        return (int)number;
    }

    public bool Flag() =>
        Text().ToLowerInvariant() switch
        {
            "true" or "yes" or "on" => true,
            "false" or "no" or "off" => false,
            _ => throw Error($"'{Text()}' is neither true nor false."),
        };

    public string Choice(IReadOnlyCollection<string> names) =>
        Spelling.Match(Text(), names) ?? throw Error(NoSuchChoice(Text(), names));

    public T Choice<T>()
        where T : struct, Enum
    {
        var names = Array.ConvertAll(Enum.GetNames<T>(), JsonNamingPolicy.KebabCaseLower.ConvertName);
        return Enum.GetValues<T>()[Array.IndexOf(names, Choice(names))];
    }

    private static string NoSuchChoice(string text, IReadOnlyCollection<string> names)
    {
        if (text.Contains(',', StringComparison.Ordinal))
        {
            return $"'{text}' has a comma. Write a list in [brackets].";
        }

        if (Spelling.Fold(text) == "fid" && names.Contains("frechet"))
        {
            return "FID is 'frechet' with 'extractor: inception'.";
        }

        var choices = string.Join(", ", names);
        return Spelling.Close(text, names) is { } close
            ? $"'{text}' is not known. The nearest is '{close}', and the choices are: {choices}."
            : $"'{text}' is not known. Here the choices are: {choices}.";
    }
}
