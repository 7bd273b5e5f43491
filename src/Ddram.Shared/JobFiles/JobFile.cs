using Ddram.Shared.Jobs;

namespace Ddram.Shared.JobFiles;

internal static class JobFile
{
    private const int DefaultChunkSize = 256;

    /// <summary>Checks all that can be checked without the files that the job names.</summary>
    /// <param name="fileName">Gives the job its default name.</param>
    /// <exception cref="InputException">The message starts with the line.</exception>
    public static JobRequest Parse(string text, string fileName)
    {
        if (text.Length > Limits.JobFileBytes)
        {
            throw new InputException($"a job file may hold at most {Limits.JobFileBytes >> 20} MB.");
        }

        var job = new Section(
            new YamlReader(text).Read(),
            "a job",
            ["name", "model", "seeds", "class", "sampler", "metrics", "save", "precision", "chunkSize"]
        );
        return new JobRequest(
            Name(job["name"], fileName),
            Source.From(job.Require("model", "builtin:fashion")),
            Seeds(job.Require("seeds", "0-49999")),
            job["class"]?.Integer(0, int.MaxValue),
            Samplers(job["sampler"]?.Node is { Items.Count: > 0 } samplers ? samplers : new YamlScalar(1, null)),
            job["metrics"] is { } metrics ? Metrics(metrics) : [],
            job["save"]?.Choice<SaveFormat>(),
            job["chunkSize"]?.Integer(1, Limits.Seeds) ?? DefaultChunkSize,
            job["precision"]?.Choice(["float32", Job.Float16]) == Job.Float16 ? Job.Float16 : null
        );
    }

    private static string Name(Field? field, string fileName)
    {
        var name = field?.Text() ?? Path.GetFileNameWithoutExtension(fileName);
        return name.Length <= Limits.NameLength && !name.Any(char.IsControl)
            ? name
            : throw new InputException(
                $"line {field?.Node.Line ?? 1}: name: keep it to one line of at most {Limits.NameLength} characters."
            );
    }

    private static SeedSet Seeds(Field field)
    {
        try
        {
            return SeedSet.Parse(string.Join(", ", field.Items.Select(item => item.Text())));
        }
        catch (FormatException error)
        {
            throw field.Error(error.Message);
        }
    }

    private static List<SamplerRequest> Samplers(YamlNode node)
    {
        List<SamplerRequest> samplers = [.. node.Items.SelectMany(SamplerSweep.Expand).Take(Limits.Runs + 1)];
        if (samplers.Count > Limits.Runs)
        {
            throw node.Error(
                $"sampler: this makes more than {Limits.Runs:N0} runs, the limit for one job. Split it into several jobs."
            );
        }

        samplers.ForEach(sampler => sampler.CheckWithoutFiles());
        return samplers;
    }

    private static List<MetricRequest> Metrics(Field field)
    {
        if (field.Items.Count > Limits.Metrics)
        {
            throw field.Error($"a job may have at most {Limits.Metrics}.");
        }

        return
        [
            .. field
                .Node.Items.Where(node => node is not (YamlScalar { Text: null } or YamlMap { Entries.Count: 0 }))
                .Select(node =>
                {
                    var metric = new Section(node, "a metric", ["extractor", "reference", "scores"]);
                    Score[] scores =
                    [
                        .. (metric["scores"]?.Items ?? [])
                            .Select(score => score.Choice<Score>())
                            .Append(Score.Frechet)
                            .Distinct()
                            .Order(),
                    ];
                    return new MetricRequest(
                        Source.From(metric.Require("extractor", "builtin:fashion")),
                        Source.From(metric.Require("reference", "statistics.npz")),
                        scores
                    );
                }),
        ];
    }
}
