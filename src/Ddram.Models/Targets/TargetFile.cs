using System.Text.Json;
using Ddram.Formats;
using Ddram.Sampling.Targets;

namespace Ddram.Models.Targets;

/// <summary>Reads <c>{"type": "gaussian-mixture", "weights": [...], "means": [[...]], "stds": [[...]]}</c>, or an example target's <c>type</c> and <c>dimension</c>.</summary>
internal static class TargetFile
{
    public const int MaxBytes = 256 << 20;

    private static readonly string[] Keys = ["type", "weights", "means", "stds", "dimension"];

    public static Target Read(Stream stream)
    {
        if (stream.Length - stream.Position > MaxBytes)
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
            using var document = JsonDocument.Parse(
                TextFile.Decode(stream.ReadStated(stream.Length - stream.Position)),
                options
            );
            var values = new Dictionary<string, JsonElement>(StringComparer.OrdinalIgnoreCase);
            foreach (var property in document.RootElement.EnumerateObject())
            {
                if (
                    !Keys.Contains(property.Name.Trim(), StringComparer.OrdinalIgnoreCase)
                    || !values.TryAdd(property.Name.Trim(), property.Value)
                )
                {
                    throw new InvalidDataException(
                        $"the key '{property.Name}' is unknown or given twice. The keys are: {string.Join(", ", Keys)}."
                    );
                }
            }

            JsonElement Get(string key) =>
                values.TryGetValue(key, out var value)
                    ? value
                    : throw new InvalidDataException($"the key '{key}' is missing.");
            double[][] Lists(string key) => [.. Items(Get(key)).Select(item => Numbers(key, item))];

            var type = Get("type").ToString().Trim().ToLowerInvariant();
            if (ExampleTargets.All.TryGetValue(type, out var example))
            {
                return
                    Numbers("dimension", Get("dimension"))
                        is [>= 1 and <= ExampleTargets.MaxDimension and var dimension]
                    && double.IsInteger(dimension)
                    ? example((int)dimension)
                    : throw new InvalidDataException(
                        $"its dimension must be a whole number from 1 to {ExampleTargets.MaxDimension:N0}."
                    );
            }

            return type == "gaussian-mixture"
                ? new GaussianMixture(Numbers("weights", Get("weights")), Lists("means"), Lists("stds"))
                : throw new InvalidDataException(
                    $"'type' is '{Get("type")}'. Use 'gaussian-mixture', or one of: {string.Join(", ", ExampleTargets.All.Keys)}."
                );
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

    private static JsonElement[] Items(JsonElement value) =>
        value.ValueKind == JsonValueKind.Array ? [.. value.EnumerateArray()] : [value];

    private static double[] Numbers(string key, JsonElement value) =>
        [
            .. Items(value)
                .Select(item =>
                    item.ValueKind == JsonValueKind.Number && item.TryGetDouble(out var number)
                        ? number
                        : throw new InvalidDataException(
                            $"'{key}' holds {item.GetRawText()}, where a number is needed."
                        )
                ),
        ];
}
