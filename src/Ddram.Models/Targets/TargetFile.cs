using System.Text.Json;
using Ddram.Formats;
using Ddram.Sampling.Targets;

namespace Ddram.Models.Targets;

/// <summary>
/// Reads a law whose denoiser is known exactly. A mixture is
/// <c>{"type": "gaussian-mixture", "weights": [...], "means": [[...]], "stds": [[...]]}</c>, and an example target has
/// only a <c>type</c> and a <c>dimension</c>.
/// </summary>
internal sealed class TargetFile
{
    public const int MaxBytes = 256 << 20;

    private static readonly string[] Keys = ["type", "weights", "means", "stds", "dimension"];

    private readonly Dictionary<string, JsonElement> _values = new(StringComparer.OrdinalIgnoreCase);

    private TargetFile(JsonElement root)
    {
        foreach (var property in root.EnumerateObject())
        {
            var key = property.Name.Trim();
            if (!Keys.Contains(key, StringComparer.OrdinalIgnoreCase) || _values.ContainsKey(key))
            {
                throw new InvalidDataException(
                    $"the key '{property.Name}' is unknown or given twice. The keys are: {string.Join(", ", Keys)}."
                );
            }

            _values[key] = property.Value;
        }
    }

    public static Target Read(Stream stream)
    {
        var length = stream.Length - stream.Position;
        if (length > MaxBytes)
        {
            throw new InvalidDataException(
                $"it is larger than {MaxBytes >> 20} MB, the limit for a target in JSON. Export its denoiser to ONNX."
            );
        }

        try
        {
            var options = new JsonDocumentOptions
            {
                AllowTrailingCommas = true,
                CommentHandling = JsonCommentHandling.Skip,
            };
            using var document = JsonDocument.Parse(TextFile.Decode(stream.ReadStated(length)), options);
            RefuseModelSettings(document.RootElement);
            return new TargetFile(document.RootElement).ToTarget();
        }
        catch (JsonException error)
        {
            throw new InvalidDataException($"line {error.LineNumber + 1} is not valid JSON.");
        }
        catch (Exception error) when (error is ArgumentException or InvalidOperationException)
        {
            throw new InvalidDataException(error.Message);
        }
    }

    private static void RefuseModelSettings(JsonElement root)
    {
        if (root.TryGetProperty("_class_name", out _) || root.TryGetProperty("weight_map", out _))
        {
            throw new InvalidDataException("it is one file of a model's folder. Name the folder itself.");
        }
    }

    /// <summary>The items of a list. One value stands for a list of one.</summary>
    private static JsonElement[] Items(JsonElement value) =>
        value.ValueKind == JsonValueKind.Array ? [.. value.EnumerateArray()] : [value];

    private static double[] Numbers(string key, JsonElement value) =>
        [.. Items(value).Select(item => Number(key, item))];

    private static double Number(string key, JsonElement value)
    {
        if (value.ValueKind != JsonValueKind.Number || !value.TryGetDouble(out var number))
        {
            throw new InvalidDataException($"'{key}' holds {value.GetRawText()}, where a number is needed.");
        }

        return number;
    }

    private Target ToTarget()
    {
        var type = Get("type").ToString().Trim().ToLowerInvariant();
        if (type == "gaussian-mixture")
        {
            return new GaussianMixture(Numbers("weights", Get("weights")), Lists("means"), Lists("stds"));
        }

        if (!ExampleTargets.All.TryGetValue(type, out var example))
        {
            var examples = string.Join(", ", ExampleTargets.All.Keys);
            throw new InvalidDataException(
                $"'type' is '{Get("type")}'. Use 'gaussian-mixture', or one of: {examples}."
            );
        }

        return example(Dimension());
    }

    private int Dimension()
    {
        if (
            Numbers("dimension", Get("dimension")) is not [var dimension]
            || !double.IsInteger(dimension)
            || dimension is < 1 or > ExampleTargets.MaxDimension
        )
        {
            throw new InvalidDataException(
                $"its dimension must be a whole number from 1 to {ExampleTargets.MaxDimension:N0}."
            );
        }

        return (int)dimension;
    }

    private double[][] Lists(string key) => [.. Items(Get(key)).Select(item => Numbers(key, item))];

    private JsonElement Get(string key)
    {
        if (!_values.TryGetValue(key, out var value))
        {
            throw new InvalidDataException($"the key '{key}' is missing.");
        }

        return value;
    }
}
