using System.Text;
using System.Text.Json;
using Ddram.Formats.Images;
using Ddram.Jobs;
using Ddram.Jobs.JobFiles;
using Ddram.Jobs.Resolved;
using Ddram.Jobs.Results;
using Ddram.Sampling.Conventions;

namespace Ddram.Report;

/// <summary>
/// Writes a job back as a job file. It states every key, so that it means the same under a release with other defaults.
/// </summary>
internal static class RepeatJob
{
    public static string Write(Job job)
    {
        IEnumerable<string> lines =
        [
            .. NamesakeComments(job.Files),
            $"name: {Quoted(job.Name)}",
            $"chunkSize: {job.ChunkSize}",
            .. MetricLines(job),
            .. job.Seeds is null ? ImagesLines(job) : SamplingLines(job, job.Seeds),
        ];
        return string.Concat(lines.Select(line => line + "\n"));
    }

    private static IEnumerable<string> MetricLines(Job job)
    {
        var ranges = job.GivenRanges ?? GivenRanges.LikelyIn(job);
        if (job.Metrics.Count > 0)
        {
            yield return "metrics:";
        }

        foreach (var (metric, range) in job.Metrics.Zip(ranges.OfMetrics))
        {
            yield return $"  - scores: [{string.Join(", ", metric.Scores)}]";
            if (metric.ExtractorName is { } extractor)
            {
                yield return $"    extractor: {Quoted(extractor)}";
            }

            if (metric.Reference is { } reference)
            {
                yield return $"    reference: {Quoted(reference.Name)}";
            }

            if (metric.Protocol is { } protocol)
            {
                yield return $"    protocol: {Choice(protocol)}";
            }

            foreach (var line in ReadingKeys(metric.Extraction, range))
            {
                yield return $"    {line}";
            }
        }

        if (job.Statistics is { } statistics)
        {
            var extractor = Quoted(statistics.Extraction.Extractor?.Name ?? Source.Identity);
            var features = statistics.SavesFeatures ? "true" : "false";
            List<string> keys = [$"extractor: {extractor}", $"features: {features}"];
            keys.AddRange(statistics.Extraction.SpatialWidth is null ? [] : ["spatial: true"]);
            keys.AddRange(ReadingKeys(statistics.Extraction, ranges.OfStatistics));
            yield return $"statistics: {{{string.Join(", ", keys)}}}";
        }
    }

    private static IEnumerable<string> ReadingKeys(Extraction extraction, ValueRange? range)
    {
        if (extraction.Crop is { } crop)
        {
            yield return $"crop: {crop}";
        }

        if (extraction.Resize is { } resize)
        {
            yield return $"resize: {Choice(resize)}";
        }

        if (range is not null)
        {
            yield return $"range: [{range.Low}, {range.High}]";
        }
    }

    private static IEnumerable<string> ImagesLines(Job job)
    {
        var sets = job.Runs.Select(run => run.Images).OfType<GivenSet>().ToList();
        yield return $"images: [{string.Join(", ", sets.Select(set => Quoted(set.File.Name)))}]";
        if (sets[0].Subset is { } subset)
        {
            yield return $"subset: {{count: {subset.Count}, seed: {subset.Seed}}}";
        }
    }

    private static IEnumerable<string> SamplingLines(Job job, string seeds)
    {
        var runsOfEachModel = job.Runs.GroupBy(run => ModelResult.Of(ModelOf(job, run))).ToList();
        foreach (var line in ModelLines([.. runsOfEachModel.Select(runs => runs.Key)]))
        {
            yield return line;
        }

        yield return $"seeds: {Quoted(seeds)}";
        if (JobResult.ClassOf(job) is { } label)
        {
            yield return $"class: {label}";
        }

        if (job.Conditions is { } conditions)
        {
            yield return $"conditions: {Quoted(conditions.File.Name)}";
        }

        yield return $"precision: {job.Precision ?? "float32"}";
        yield return $"save: {Choice(job.Save)}";
        yield return "sampler:";

        // Every model runs the same list of samplers, though each resolves them in its own way.
        var samplers = runsOfEachModel
            .SelectMany(runs => runs.Index())
            .GroupBy(run => run.Index, run => (run.Item.Sampler, ModelOf(job, run.Item).NoiseRange))
            .Select(resolved => SamplerYaml.Common([.. resolved]));
        foreach (var line in SamplerYaml.Lines(samplers, ModelOf(job, job.Runs[0]).NoiseRange))
        {
            yield return line;
        }
    }

    private static JobModel ModelOf(Job job, Run run) =>
        job.ModelOf(run) ?? throw new ArgumentException("In a job with seeds, every run has a model.", nameof(job));

    private static IEnumerable<string> ModelLines(List<ModelResult> models)
    {
        if (models is [var only])
        {
            return [$"model: {Yaml(only)}"];
        }

        return ["model:", .. models.Select(model => $"  - {Yaml(model)}  # {model.Label}")];
    }

    private static string Yaml(ModelResult model)
    {
        List<string> given =
        [
            .. model.Files.Select(part => $"{part.Key}: {Quoted(part.File.Name)}"),
            .. model.Convention.Given().Select(each => $"{each.Key.Name}: {Yaml(each.Key, each.Value)}"),
        ];
        return given.Count == 1 ? Quoted(model.Network.Name) : $"{{{string.Join(", ", given)}}}";
    }

    private static string Yaml(ConventionKey key, object value) =>
        value switch
        {
            string choice when key.Declaration.Choices.Length > 0 => choice,
            string text => Quoted(text),
            _ => JsonSerializer.Serialize(value, Json.Compact),
        };

    /// <summary>
    /// A job does not keep its files' folders, so the reader must tell such files apart. A built-in's name stands for
    /// another file under each key, and needs no folder.
    /// </summary>
    private static IEnumerable<string> NamesakeComments(IEnumerable<StoredFile> files) =>
        files
            .Where(file => !file.Name.StartsWith(Source.BuiltinPrefix, StringComparison.Ordinal))
            .GroupBy(file => file.Name)
            .Where(namesakes => namesakes.Count() > 1)
            .Select(namesakes => $"# Different files are called {Quoted(namesakes.Key)}. Add its folder to each.");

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
