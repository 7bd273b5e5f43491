using System.Text.Json;
using System.Text.Json.Nodes;
using Ddram.Jobs;
using Ddram.Jobs.JobFiles;
using NJsonSchema;
using YamlDotNet.Serialization;

namespace Ddram.Tests.JobFiles;

/// <summary>Holds schema/job.schema.json to the parser, whose refusals list its keys and choices.</summary>
public sealed class SchemaTests
{
    private const string Unknown = "unheard-of";

    private static readonly string Text = File.ReadAllText(Repository.File("schema/job.schema.json"));
    private static readonly JsonSchema Schema = JsonSchema.FromJsonAsync(Text).Result;

    public static TheoryData<string> Sections => ["job", "model", "sampler", "churn", "guidance", "metric"];

    public static TheoryData<string> JobFiles =>
        [
            .. Directory
                .EnumerateFiles(Repository.File("examples"), "*.yaml", SearchOption.AllDirectories)
                .Select(file => Path.GetRelativePath(Repository.Root, file)),
            "src/Ddram.Cli/Starter/job.yaml",
        ];

    [Theory]
    [MemberData(nameof(JobFiles))]
    public void Every_example_is_valid(string file) =>
        Assert.True(
            IsValid(
                JsonSerializer.Serialize(
                    new DeserializerBuilder()
                        .WithAttemptingUnquotedStringTypeDeserialization()
                        .Build()
                        .Deserialize<object>(File.ReadAllText(Repository.File(file)))
                )
            )
        );

    [Theory]
    [MemberData(nameof(Sections))]
    public void It_has_the_keys_and_choices_of_the_parser(string section)
    {
        Assert.False(IsValid(Job(section, Unknown, 1)));
        Assert.Equal(Listed(Job(section, Unknown, 1)), Keys(section).Select(key => key.Name));
        foreach (var (name, rule) in Keys(section))
        {
            var job = Job(section, name, Unknown);
            var hasChoices = Refusal(job)?.Contains("the choices are", StringComparison.Ordinal) == true;
            Assert.Equal(
                hasChoices ? Listed(job) : [],
                rule["enum"]?.AsArray().Select(choice => (string?)choice).OfType<string>() ?? []
            );
        }
    }

    [Theory]
    [InlineData("job")]
    [InlineData("sampler")]
    [InlineData("churn")]
    [InlineData("guidance")]
    public void Its_bounds_are_those_of_the_parser(string section)
    {
        var bounds = (
            from key in Keys(section)
            from side in new[] { "minimum", "maximum" }
            where key.Rule[side] is not null
            select (key.Name, Value: (double)key.Rule[side]!, side)
        ).ToList();

        Assert.NotEmpty(bounds);
        Assert.All(bounds, bound =>
        {
            var beyond =
                bound.side == "maximum" ? bound.Value + 1
                : bound.Value is <= 0 or 1 ? bound.Value - 1
                : bound.Value / 2;
            Assert.DoesNotMatch("out of range|whole number", Refusal(Job(section, bound.Name, bound.Value)) ?? "");
            Assert.True(IsValid(Job(section, bound.Name, bound.Value)));
            Assert.NotNull(Refusal(Job(section, bound.Name, beyond)));
            Assert.False(IsValid(Job(section, bound.Name, beyond)));
        });
    }

    [Theory]
    [InlineData("""{"steps": 4, "nfe": 8}""", false)]
    [InlineData("""{"steps": null, "nfe": 8}""", true)]
    public void Steps_and_nfe_exclude_each_other_as_in_the_parser(string sampler, bool isValid)
    {
        var job = Job("job", "sampler", JsonNode.Parse(sampler)!);

        Assert.Equal((isValid, isValid), (IsValid(job), Refusal(job) is null));
    }

    [Fact]
    public void A_JSON_job_may_name_its_schema()
    {
        var job = Job("job", "$schema", "ddram-job.schema.json");

        Assert.True(IsValid(job));
        Assert.Null(Refusal(job));
    }

    /// <summary>Each key with the rule for one value of it.</summary>
    private static IEnumerable<(string Name, JsonNode Rule)> Keys(string section) =>
        (section == "job" ? JsonNode.Parse(Text) : JsonNode.Parse(Text)!["definitions"]![section])!["properties"]!
            .AsObject()
            .Where(key => key.Key != "$schema")
            .Select(key => (key.Key, key.Value!["anyOf"]?[0] ?? key.Value));

    private static string Job(string section, string key, JsonNode value)
    {
        var job = JsonNode.Parse(
            """{"model": {"network": "m"}, "seeds": 0, "sampler": {"churn": {}, "guidance": {}}, "metrics": {"extractor": "e", "reference": "r"}}"""
        )!;
        (
            section switch
            {
                "job" => job,
                "model" or "sampler" => job[section],
                "churn" or "guidance" => job["sampler"]![section],
                _ => job["metrics"],
            }
        )![key] = value;
        return job.ToJsonString();
    }

    private static bool IsValid(string job) => Schema.Validate(job).Count == 0;

    private static string? Refusal(string job) =>
        Record.Exception(() => JobFile.Parse(job, "job")) is { } error
            ? Assert.IsType<InputException>(error).Message
            : null;

    private static string[] Listed(string job) => Refusal(job)!.Split(" are: ")[1].TrimEnd('.').Split(", ");
}
