using System.Text.Json;
using System.Text.Json.Serialization;

namespace Ddram.Jobs.Scoring;

/// <summary>In JSON a score is its name.</summary>
internal sealed class ScoreConverter : JsonConverter<Score>
{
    public override Score Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        Score.Named(reader.GetString()) ?? throw new JsonException("The score is not known.");

    public override void Write(Utf8JsonWriter writer, Score value, JsonSerializerOptions options) =>
        writer.WriteStringValue(value.Name);
}
