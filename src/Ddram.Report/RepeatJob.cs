using System.Text;
using System.Text.Json;
using Ddram.Shared.JobFiles;
using Ddram.Shared.Jobs;

namespace Ddram.Report;

/// <summary>Writes a job back as a job file. It states every key, so that it means the same under a release with other defaults.</summary>
internal static class RepeatJob
{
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
            .. SamplerYaml.Lines(job.Runs.Select(run => run.Sampler), job.Model.NoiseRange),
        ];
        return string.Concat(lines.OfType<string>().Select(line => line + "\n"));
    }

    private static string Choice(Enum value) => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());

    /// <summary>A user's text as a YAML string that reads back the same.</summary>
    public static string Quoted(string text) => $"\"{string.Concat(text.EnumerateRunes().Select(Escaped))}\"";

    private static string Escaped(Rune rune)
    {
        const int ByteOrderMark = 0xFEFF;
        var text = rune.ToString();
        if (text is "\"" or "\\")
        {
            return $"\\{text}";
        }

        var isOddSpace = (Rune.IsWhiteSpace(rune) && text != " ") || rune.Value == ByteOrderMark;
        return isOddSpace || Markup.Printable(text) != text ? $"\\u{rune.Value:X4}" : text;
    }
}
