using System.Xml.Linq;
using Ddram.Jobs;
using Ddram.Jobs.Resolved;
using Ddram.Jobs.Results;
using static Ddram.Report.Markup;

namespace Ddram.Report.Page;

/// <summary>The top of the report: the job's name, and a few facts about its size.</summary>
internal static class PageHeader
{
    public static XElement Of(Job job, JobResult result, RunLabels labels) =>
        Tag(
            "header",
            Tag("p", Class("kind"), "Ddram report"),
            Tag("h1", job.Name),
            Blocks.Terms("facts", Facts(job, result, labels.Models))
        );

    private static IEnumerable<(string, object)> Facts(Job job, JobResult result, List<ModelResult> models)
    {
        if (models.Count > 0)
        {
            yield return models is [var only] ? ("Model", only.Label) : ("Models", $"{models.Count:N0}");
        }

        var weights = models.Select(model => model.Convention.Weights).OfType<string>().Distinct().ToList();
        if (weights.Count > 0)
        {
            yield return ("Weights", string.Join(", ", weights));
        }

        var assumed = models.SelectMany(model => model.Assumed ?? []).Select(fact => $"{fact.Key}: {fact.Value}");
        if (assumed.Any())
        {
            yield return ("Assumed", string.Join(", ", assumed.Distinct()));
        }

        if (result.Class is { } label)
        {
            yield return ("Class", label);
        }

        if (result.Conditions is { } conditions)
        {
            yield return ("Conditions", conditions.Name);
        }

        var noun = job.Seeds is null ? "set" : "run";
        yield return (job.Seeds is null ? "Sets" : "Runs", CountOfRuns(result));

        var counts = result.Runs.Select(run => run.Count).Where(count => count > 0).Distinct().ToList();
        if (counts.Count > 0)
        {
            var range = counts is [var count] ? $"{count:N0}" : $"{counts.Min():N0} to {counts.Max():N0}";
            yield return ($"Samples per {noun}", range);
        }

        var shapes = job.Runs.Select(job.ModelOf).OfType<JobModel>().Select(model => string.Join(" × ", model.Shape));
        if (shapes.Any())
        {
            yield return ("Shape", string.Join(", ", shapes.Distinct()));
        }

        yield return ("Device time", Amounts.Duration(DeviceSeconds(job, result)));
    }

    /// <summary>As in "12, 1 failed, 3 not finished".</summary>
    private static string CountOfRuns(JobResult result)
    {
        var failed = result.Runs.Count(run => run.State == RunState.Failed);
        return $"{result.Runs.Count:N0}"
            + (failed > 0 ? $", {failed:N0} failed" : "")
            + (result.UnfinishedCount > 0 ? $", {result.UnfinishedCount:N0} not finished" : "");
    }

    /// <summary>Runs with the very same samples were made once, and count once.</summary>
    private static double DeviceSeconds(Job job, JobResult result)
    {
        var made = job.Runs.DistinctBy(run => run.Series).Select(run => run.Directory).ToHashSet();
        return result
            .Runs.Where(run => made.Contains(run.Directory))
            .Sum(run => run.SamplingSeconds + run.FeatureSeconds);
    }
}
