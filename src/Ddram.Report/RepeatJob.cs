using System.Text;
using System.Text.Json;
using Ddram.Sampling;
using Ddram.Shared.JobFiles;
using Ddram.Shared.Jobs;

namespace Ddram.Report;

/// <summary>Writes a job back as a job file. It states every key, so that it means the same under a release with other defaults.</summary>
internal static class RepeatJob
{
    private const string Churn = "churn.";

    public static string Write(Job job)
    {
        string?[] lines =
        [
            $"name: {Quoted(job.Name)}",
            $"model: {Quoted(job.Model.File.Name)}",
            $"seeds: {Quoted(job.Seeds)}",
            job.Class is null ? null : $"class: {job.Class}",
            $"precision: {job.Precision ?? "float32"}",
            $"save: {Choice(job.Save)}",
            $"chunkSize: {job.ChunkSize}",
            job.Metrics.Count == 0 ? null : "metrics:",
            .. job.Metrics.SelectMany(metric =>
                new[]
                {
                    $"  - extractor: {Quoted(metric.Extractor?.Name ?? Source.Identity)}",
                    $"    reference: {Quoted(metric.Reference.Name)}",
                    $"    scores: [{string.Join(", ", metric.Scores.Select(score => Choice(score)))}]",
                }
            ),
            "sampler:",
            .. Samplers(job.Runs.Select(run => run.Sampler)),
        ];
        return string.Concat(lines.OfType<string>().Select(line => line + "\n"));
    }

    /// <summary>Neighbours that differ only in their steps become one sweep. Later maps take the first's keys through an anchor, and state what they change.</summary>
    private static IEnumerable<string> Samplers(IEnumerable<SamplerOptions> samplers)
    {
        var sweeps = new List<List<SamplerOptions>>();
        foreach (var sampler in samplers)
        {
            if (sweeps.Count == 0 || sweeps[^1][0] with { Steps = sampler.Steps } != sampler)
            {
                sweeps.Add([]);
            }

            sweeps[^1].Add(sampler);
        }

        var first = Entries(sweeps[0]);
        return sweeps
            .Skip(1)
            .Select(sweep => $"  - {{{string.Join(", ", Entries(sweep).Except(first).Prepend("<<: *first"))}}}")
            .Prepend($"  - {string.Join("\n    ", sweeps.Count > 1 ? first.Prepend("&first") : first)}");
    }

    private static string[] Entries(List<SamplerOptions> sweep)
    {
        var inChurn = SamplerKey.All.ToLookup(key => key.Name.StartsWith(Churn, StringComparison.Ordinal));
        return
        [
            .. inChurn[false]
                .Select(key =>
                    key.Name == "steps" && sweep.Count > 1
                        ? $"steps: [{string.Join(", ", sweep.Select(key.Text))}]"
                        : $"{key.Name}: {key.Text(sweep[0])}"
                ),
            $"churn: {{{string.Join(", ", inChurn[true].Select(key => $"{key.Name[Churn.Length..]}: {key.Text(sweep[0]) ?? ".inf"}"))}}}",
        ];
    }

    private static string Choice(Enum value) => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());

    private static string Quoted(string text) =>
        '"'
        + string.Concat(
            text.EnumerateRunes()
                .Select(rune =>
                    rune.Value is '"' or '\\' ? $"\\{rune}"
                    : (Rune.IsWhiteSpace(rune) && rune.Value != ' ')
                    || Markup.Printable($"{rune}") != $"{rune}"
                    || rune.Value == 0xFEFF
                        ? $"\\u{rune.Value:X4}"
                    : $"{rune}"
                )
        )
        + '"';
}
