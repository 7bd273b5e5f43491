using Ddram.Jobs.Results;
using Ddram.Jobs.Scoring;
using Microsoft.OpenApi;

namespace Ddram.Coordinator.Api;

/// <summary>Puts the keys of every score in the OpenAPI document. No property of a class shows them.</summary>
internal static class ScoreSchema
{
    public static Task DescribeAsync(OpenApiSchema schema, Type type)
    {
        if (type == typeof(MetricResult))
        {
            foreach (var name in Score.All.SelectMany(score => score.Keys).SelectMany(key => key.Names))
            {
                Add(schema, name.Split('.'));
            }
        }

        return Task.CompletedTask;
    }

    private static void Add(OpenApiSchema map, string[] path)
    {
        var keys = map.Properties ??= new Dictionary<string, IOpenApiSchema>();
        if (path is [var only])
        {
            keys[only] = new OpenApiSchema { Type = JsonSchemaType.Number | JsonSchemaType.Null, Format = "double" };
            return;
        }

        keys.TryAdd(path[0], new OpenApiSchema { Type = JsonSchemaType.Object });
        Add((OpenApiSchema)keys[path[0]], path[1..]);
    }
}
