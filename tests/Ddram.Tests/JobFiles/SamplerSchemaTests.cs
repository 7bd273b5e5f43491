using System.Text.Json;
using Ddram.Sampling.Keys;

namespace Ddram.Tests.JobFiles;

/// <summary>
/// Generates the sampler's part of schema/job.schema.json from the declarations of its keys.
/// Set DDRAM_UPDATE_SCHEMA=1 to have this test write it into the file.
/// </summary>
public sealed class SamplerSchemaTests
{
    private const string Start = "    \"sampler\": {\n      \"type\": \"object\"";
    private const string End = "\n    \"metric\": {";

    private const string StepsOrNfe = """
              "not": {"required": ["steps", "nfe"], "properties": {"steps": {"not": {"type": "null"}}, "nfe": {"not": {"type": "null"}}}},

        """;

    private static readonly JsonSerializerOptions Plain = new()
    {
        Encoder = System.Text.Encodings.Web.JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    [Fact]
    public void The_schema_is_what_the_declarations_give()
    {
        var path = Repository.File("schema/job.schema.json");
        var text = File.ReadAllText(path).ReplaceLineEndings("\n");
        var start = text.IndexOf(Start, StringComparison.Ordinal);
        var end = text.IndexOf(End, start, StringComparison.Ordinal);
        var generated = text[..start] + Definitions() + text[end..];
        if (Environment.GetEnvironmentVariable("DDRAM_UPDATE_SCHEMA") == "1")
        {
            File.WriteAllText(path, generated);
        }

        Assert.Equal(generated, text);
    }

    [Fact]
    public void The_manual_lists_every_key_and_choice()
    {
        var manual = File.ReadAllText(Repository.File("docs/job-files.md"));
        var keys = SamplerKeys.All.Concat(SamplerKeys.Columns).ToList();
        var choices = keys.Select(key => key.Values).OfType<OneOf>().SelectMany(choice => choice.Names);

        Assert.All(keys.Select(key => key.ShortName).Concat(choices), word =>
            Assert.Contains($"`{word}`", manual, StringComparison.Ordinal)
        );
    }

    private static string Definitions()
    {
        var maps = SamplerKeys.All.Where(key => key.Values is KeyMap);
        var inner = maps.Select(key => Definition(key.Name, SamplerKeys.ColumnsOf(key), ""));
        return string.Join('\n', inner.Prepend(Definition("sampler", SamplerKeys.All, StepsOrNfe)));
    }

    private static string Definition(string name, IEnumerable<SamplerKey> keys, string furtherRules) =>
        $$"""
                "{{name}}": {
                  "type": "object",
                  "additionalProperties": false,
            {{furtherRules}}      "properties": {
            {{string.Join(",\n", keys.Select(Property))}}
                  }
                },
            """;

    /// <summary>A key takes one value, a list of values to sweep, or nothing.</summary>
    private static string Property(SamplerKey key)
    {
        var hasDefault = key.Default is not null && key.Values is not KeyMap;
        var defaultLine = hasDefault ? $"          \"default\": {Json(key.Default)},\n" : "";
        return $$"""
                    "{{key.ShortName}}": {
                      "description": {{Json(key.Description)}},
            {{defaultLine}}          "anyOf": [
                        {{Rule(key.Name, key.Values)}},
                        {{ListOf(Rule(key.Name, key.Values))}},
                        {"type": "null"}
                      ]
                    }
            """;
    }

    private static string Rule(string name, KeyValues values) =>
        values switch
        {
            OneOf choice => $$"""{"enum": [{{string.Join(", ", choice.Names.Select(Json))}}]}""",
            NumberRange { MayBeInfinite: true } range => $$"""{"type": "number", "minimum": {{range.Min}}}""",
            NumberRange range => $$"""{"type": "number", "minimum": {{range.Min}}, "maximum": {{range.Max}}}""",
            IntegerRange range => $$"""{"type": "integer", "minimum": {{range.Min}}, "maximum": {{range.Max}}}""",
            TrueOrFalse => """{"type": "boolean"}""",
            FallingLevels levels => ListOf(Rule(name, levels.Level with { Min = 0 })),
            FileName => """{"type": "string"}""",
            KeyMap => $$"""{"$ref": "#/definitions/{{name}}"}""",
            _ => throw new ArgumentException($"No rule for {values}.", nameof(values)),
        };

    private static string ListOf(string rule) => $$"""{"type": "array", "minItems": 1, "items": {{rule}}}""";

    private static string Json(object? value) => JsonSerializer.Serialize(value, Plain);
}
