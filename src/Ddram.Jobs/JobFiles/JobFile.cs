using System.Globalization;
using Ddram.Jobs.Resolved;

namespace Ddram.Jobs.JobFiles;

/// <summary>Reads the text of a job file.</summary>
internal static class JobFile
{
    private static readonly string[] Keys =
    [
        "name",
        "model",
        "seeds",
        "class",
        "conditions",
        "sampler",
        "images",
        "subset",
        "statistics",
        "metrics",
        "save",
        "precision",
        "chunkSize",
    ];

    /// <summary>Checks all that can be checked without the files that the job names.</summary>
    /// <param name="fileName">Gives the job its default name.</param>
    /// <param name="findMatches">Expands a pattern of models. Without it, a pattern is kept as one file.</param>
    /// <exception cref="InputException">It has the line and the key.</exception>
    public static JobRequest Parse(string text, string fileName, MatchFinder? findMatches = null)
    {
        if (text.Length > Limits.JobFileBytes)
        {
            throw new InputException($"a job file may hold at most {Limits.JobFileBytes >> 20} MB.");
        }

        return Read(new YamlReader(text).Read(), fileName, findMatches);
    }

    /// <summary>As <see cref="Parse"/>, for a job that is a value already.</summary>
    public static JobRequest Read(YamlNode keys, string fileName, MatchFinder? findMatches = null)
    {
        var job = new Section(keys, "a job", Keys);
        var name = ReadName(job["name"], fileName);
        return job["images"] is { } images ? ReadImagesJob(job, name, images) : ReadSamplingJob(job, name, findMatches);
    }

    private static SamplingRequest ReadSamplingJob(Section job, string name, MatchFinder? findMatches)
    {
        if (job["subset"] is { } subset)
        {
            throw subset.Error("it chooses among given 'images'. For a model, give fewer 'seeds'.");
        }

        var model = job.Require("model", "builtin:fashion");
        var seeds = ReadSeeds(job.Require("seeds", "0-49999"));
        var (label, isBalanced) = ReadClass(job["class"]);
        var samplers = ReadSamplers(job["sampler"]);
        var models = new ModelKeys(findMatches).Read(model, samplers.Count);
        var save = job["save"]?.Choice<SaveFormat>();
        var precision = job["precision"]?.Choice(["float32", "tf32", "float16"]);
        return new SamplingRequest(models, seeds, label, samplers, save, precision == "float32" ? null : precision)
        {
            Name = name,
            BalancesClasses = isBalanced,
            Conditions = job["conditions"] is { } conditions ? Source.From(conditions) : null,
            Metrics = MetricKeys.ReadMetrics(job["metrics"], needsExtractor: true),
            Statistics = MetricKeys.ReadStatistics(job["statistics"]),
            ChunkSize = ReadChunkSize(job),
        };
    }

    private static ImagesRequest ReadImagesJob(Section job, string name, Field images)
    {
        foreach (var key in new[] { "model", "seeds", "class", "conditions", "sampler", "precision" })
        {
            if (job[key] is { } field)
            {
                throw field.Error("a job with 'images' samples nothing. Remove one of the two keys.");
            }
        }

        if (job["save"] is { } save && save.Choice<SaveFormat>() != SaveFormat.None)
        {
            throw save.Error("a job with 'images' makes no samples to save. Remove this key.");
        }

        if (images.Items.Count is 0 or > Limits.Runs)
        {
            throw images.Error($"give from 1 to {Limits.Runs:N0} sets of images.");
        }

        var request = new ImagesRequest([.. images.Items.Select(Source.From)], ReadSubset(job["subset"]))
        {
            Name = name,
            Metrics = MetricKeys.ReadMetrics(job["metrics"], needsExtractor: false),
            Statistics = MetricKeys.ReadStatistics(job["statistics"]),
            ChunkSize = ReadChunkSize(job),
        };
        if (request.Metrics.Count == 0 && request.Statistics is null)
        {
            throw images.Error("there is nothing to do with them. Add 'metrics' to score them, or 'statistics'.");
        }

        return request;
    }

    private static string ReadName(Field? field, string fileName)
    {
        var name = field?.Text() ?? Path.GetFileNameWithoutExtension(fileName);
        if (name.Length > Limits.NameLength || name.Any(char.IsControl))
        {
            var problem = $"name: keep it to one line of at most {Limits.NameLength} characters.";
            throw YamlNode.Error(field?.Node.Line ?? 1, problem, key: "name");
        }

        return name;
    }

    private static int? ReadChunkSize(Section job) => job["chunkSize"]?.Integer(1, Limits.Seeds);

    private static (int? Label, bool IsBalanced) ReadClass(Field? field)
    {
        if (field?.Text() is not [var first, ..] text || !char.IsLetter(first))
        {
            return (field?.Integer(0, int.MaxValue), IsBalanced: false);
        }

        if (Spelling.Fold(text) != "balanced")
        {
            throw field.Error($"'{text}' is neither a class's number nor 'balanced'.");
        }

        return (Label: null, IsBalanced: true);
    }

    private static SeedSet ReadSeeds(Field field)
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

    private static Subset? ReadSubset(Field? field)
    {
        if (field is null)
        {
            return null;
        }

        var subset = new Section(field.Node, "subset", ["count", "seed"]);
        var count = subset.Require("count", "10000").Integer(2, Limits.Seeds);
        if (subset["seed"] is not { } seedField)
        {
            return new Subset(count, Seed: 0);
        }

        if (!ulong.TryParse(seedField.Text(), CultureInfo.InvariantCulture, out var seed))
        {
            throw seedField.Error($"'{seedField.Text()}' is not a whole number from 0 to {ulong.MaxValue}.");
        }

        return new Subset(count, seed);
    }

    private static List<SamplerRequest> ReadSamplers(Field? field)
    {
        // No sampler, or an empty list of them, is one sampler with every default.
        var node = field?.Node.Items.Count > 0 ? field.Node : new YamlScalar(Line: 1, Text: null);
        var samplers = node.Items.SelectMany(SamplerSweep.Expand).Take(Limits.Runs + 1).ToList();
        if (samplers.Count > Limits.Runs)
        {
            throw node.Error(
                $"sampler: this makes more than {Limits.Runs:N0} runs, the limit for one job. Split it into several jobs."
            );
        }

        foreach (var sampler in samplers)
        {
            sampler.CheckWithoutFiles();
        }

        return samplers;
    }
}
