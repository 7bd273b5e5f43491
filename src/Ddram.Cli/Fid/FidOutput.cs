using System.Text.Json;
using System.Text.Json.Nodes;
using Ddram.Cli.Terminal;
using Ddram.Coordinator.Status;
using Ddram.Jobs;
using Ddram.Jobs.Results;
using Ddram.Report;

namespace Ddram.Cli.Fid;

/// <summary>
/// What <c>fid calc</c> prints. Scripts read standard output, so that has only the scores, with the distance first.
/// </summary>
internal static class FidOutput
{
    public static void Print(JobStatus status, bool asJson)
    {
        var result = status.Runs[0].Metrics[0];

        // A set that is given as statistics has no samples to count.
        int? count = status.SeedCount > 0 ? status.SeedCount : null;
        if (asJson)
        {
            PrintJson(result, count);
        }
        else
        {
            PrintScores(result);
        }

        UserMessages.Note(Describe(result, count));
        if (result.Note is { } note)
        {
            UserMessages.Note(note);
        }
    }

    /// <summary>The keys of an entry in a result's metrics, and the count, which a result keeps with the run.</summary>
    private static void PrintJson(MetricResult result, int? count)
    {
        var json = JsonSerializer.SerializeToNode(result, Json.Readable) ?? new JsonObject();
        json["count"] = count;
        Console.WriteLine(json.ToJsonString(Json.Readable));
    }

    private static void PrintScores(MetricResult result)
    {
        var line = $"{result.Measure}: {Amounts.WithError(result.Value, result.PlusMinus)}";
        if (result[result.Leading.Keys[0].Extrapolated] is { } extrapolated)
        {
            line += $", extrapolated to infinitely many samples: {Amounts.Figure(extrapolated)}";
        }

        Console.WriteLine(line);
        foreach (var column in ScoreColumn.Further(result))
        {
            if (result[column.Key] is { } value)
            {
                Console.WriteLine($"{column.Heading}: {Amounts.WithError(value, result[column.PlusMinus])}");
            }
        }
    }

    private static string Describe(MetricResult result, int? count)
    {
        var samples = count is null ? "stored statistics" : Amounts.Count(count.Value, "image");
        return $"Scored {samples} against '{result.Reference?.Name}'{result.Settings}.";
    }
}
