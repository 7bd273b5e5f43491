using Ddram.Sampling.Conventions;

namespace Ddram.Jobs.JobFiles;

/// <summary>Reads a job's <c>model</c>: a file, a map, or a list of either.</summary>
/// <param name="findMatches">Without it, a pattern is kept as if it were one file.</param>
internal sealed class ModelKeys(MatchFinder? findMatches)
{
    public static IReadOnlyList<string> Keys { get; } =
    [
        ModelPart.Network.Key,
        .. ModelPart.Further.Select(part => part.Key),
        .. ConventionKey.All.Select(key => key.Name),
    ];

    private static Convention ConventionIn(Section map)
    {
        var convention = new Convention();
        foreach (var key in ConventionKey.All)
        {
            if (map[key.Name] is { } field)
            {
                convention = key.With(convention, ValueOf(key, field));
            }
        }

        return convention;
    }

    /// <param name="samplers">How many runs each model makes.</param>
    public List<ModelRequest> Read(Field field, int samplers)
    {
        var mostModels = Limits.Runs / samplers;
        var models = ItemsOf(field).SelectMany(ReadItem).Take(mostModels + 1).ToList();
        if (models.Count > mostModels)
        {
            throw field.Error(
                $"these models and the samplers make more than {Limits.Runs:N0} runs, the limit for one job. "
                    + "Split it into several jobs."
            );
        }

        return models;
    }

    private static object ValueOf(ConventionKey key, Field field)
    {
        if (key.Type == typeof(int?))
        {
            return Integer(key, field);
        }

        if (key.Type == typeof(double?))
        {
            return ConventionKey.IsFactor(field.Number())
                ? field.Number()
                : throw field.Error($"give {ConventionKey.Factors}.");
        }

        if (key.Type == typeof(TimeRange))
        {
            return TimeIn(field);
        }

        if (key.Type == typeof(HeightAndWidth))
        {
            return HeightAndWidth.Of([.. field.Items.Select(length => Integer(key, length))])
                ?? throw field.Error("give one length, or a height and a width, as in [32, 48].");
        }

        return key.Declaration.Choices is [_, ..] choices ? field.Choice(choices) : field.Text();
    }

    private static int Integer(ConventionKey key, Field field) =>
        field.Integer(key.Declaration.Least, ConventionKey.LargestCount);

    private static TimeRange TimeIn(Field field)
    {
        var ends = new Section(field.Node, "'time'", ["noise", "data"]);
        var time = new TimeRange(ends.Require("noise", "0").Number(), ends.Require("data", "1").Number());
        return time.Problem() is { } problem ? throw field.Error(problem) : time;
    }

    private static IReadOnlyList<Field> ItemsOf(Field field) =>
        field.Items.Count > 0 ? field.Items : throw field.Error("the list is empty. Name at least one file.");

    private IEnumerable<ModelRequest> ReadItem(Field item) =>
        item.Node is YamlMap ? ReadMap(item) : FilesOf(item).Select(network => new ModelRequest(network));

    /// <summary>One model for each combination of the files that the map gives its parts.</summary>
    private IEnumerable<ModelRequest> ReadMap(Field item)
    {
        var map = new Section(item.Node, "a model", Keys);
        var convention = ConventionIn(map);
        var networks = FilesOf(map.Require(ModelPart.Network.Key, "model.pkl") with { Key = ModelPart.Network.Role });
        var models = networks.Select(network => new ModelRequest(network) { Convention = convention });
        foreach (var part in ModelPart.Further)
        {
            if (map[part.Key] is { } field)
            {
                var files = FilesOf(field);
                models = models.SelectMany(
                    _ => files,
                    (model, file) => model with { Parts = model.Parts.With(part, file) }
                );
            }
        }

        return models;
    }

    // Anything past the limit is refused later, so it need not be listed.
    private List<Source> FilesOf(Field field) =>
        [.. ItemsOf(field).Select(Source.From).SelectMany(Expand).Take(Limits.Runs + 1)];

    private IEnumerable<Source> Expand(Source source)
    {
        if (findMatches is null || !FilePattern.IsPattern(source))
        {
            return [source];
        }

        var matches = findMatches(source);
        if (matches.Count == 0)
        {
            throw source.Error("no file matches this pattern.");
        }

        return FilePattern.InNaturalOrder(matches).Select(path => source with { Text = path });
    }
}
