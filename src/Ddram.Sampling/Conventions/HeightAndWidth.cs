using System.Text.Json;
using System.Text.Json.Serialization;

namespace Ddram.Sampling.Conventions;

/// <summary>The key <c>size</c>. In JSON it is a list, as in a job.</summary>
[JsonConverter(typeof(AsList))]
internal sealed record HeightAndWidth(int Height, int Width)
{
    /// <summary>Null unless there is one length, for a square, or a height and a width.</summary>
    public static HeightAndWidth? Of(IReadOnlyList<int> lengths) =>
        lengths.Count is 1 or 2 ? new(lengths[0], lengths[^1]) : null;

    public override string ToString() => $"[{Height}, {Width}]";

    private sealed class AsList : JsonConverter<HeightAndWidth>
    {
        public override HeightAndWidth Read(ref Utf8JsonReader reader, Type type, JsonSerializerOptions options) =>
            Of(JsonSerializer.Deserialize<int[]>(ref reader, options) ?? [])
            ?? throw new JsonException("A size is a height and a width.");

        public override void Write(Utf8JsonWriter writer, HeightAndWidth size, JsonSerializerOptions options) =>
            JsonSerializer.Serialize(writer, new[] { size.Height, size.Width }, options);
    }
}
