using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using Ddram.Jobs.Scoring;

namespace Ddram.Jobs.Results;

/// <summary>A run's scores under one metric, by the names that each <see cref="ScoreKey"/> declares.</summary>
internal record Scores
{
    /// <summary>Why an error bar or an extrapolation is missing.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Note { get; init; }

    /// <summary>In JSON these stand beside the other keys.</summary>
    [JsonExtensionData]
    public IDictionary<string, JsonElement> Values { get; init; } = new Dictionary<string, JsonElement>();

    /// <summary>Null where the run has no such number.</summary>
    public double? this[string? name]
    {
        get
        {
            if (name?.Split('.') is not [var outer, .. var inner] || !Values.TryGetValue(outer, out var value))
            {
                return null;
            }

            if (inner is [var key] && value.ValueKind == JsonValueKind.Object)
            {
                value = value.TryGetProperty(key, out var within) ? within : default;
            }

            return value.ValueKind == JsonValueKind.Number ? value.GetDouble() : null;
        }
    }

    /// <param name="values">A null is stated as one.</param>
    public static Scores Of(IEnumerable<KeyValuePair<string, double?>> values, string? note = null)
    {
        var json = new JsonObject();
        foreach (var (name, value) in values)
        {
            if (name.Split('.') is [var outer, var inner])
            {
                var group = json[outer] ??= new JsonObject();
                group[inner] = value;
            }
            else
            {
                json[name] = value;
            }
        }

        var elements = json.ToDictionary(key => key.Key, key => JsonSerializer.SerializeToElement(key.Value));
        return new Scores { Values = elements, Note = note };
    }
}
