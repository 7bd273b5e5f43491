namespace Ddram.Jobs.JobFiles;

/// <summary>Reads a job's <c>model</c>: a file, a map, or a list of either.</summary>
/// <param name="findMatches">Without it, a pattern is kept as if it were one file.</param>
internal sealed class ModelKeys(MatchFinder? findMatches)
{
    public static IReadOnlyList<string> Keys { get; } = ["network", "family", "guide", "decoder", "predicts", "betas"];

    public static IReadOnlyList<string> Families { get; } = ["dit", "sit", "repa"];

    public static IReadOnlyList<string> Predictions { get; } = ["noise", "v", "sample", "flow"];

    public static IReadOnlyList<string> BetaSchedules { get; } = ["linear", "scaled-linear", "cosine"];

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

    private static IReadOnlyList<Field> ItemsOf(Field field) =>
        field.Items.Count > 0 ? field.Items : throw field.Error("the list is empty. Name at least one file.");

    private IEnumerable<ModelRequest> ReadItem(Field item) =>
        item.Node is YamlMap ? ReadMap(item) : FilesOf(item).Select(network => new ModelRequest(network));

    /// <summary>One model for each combination of the map's networks, guides and decoders.</summary>
    private IEnumerable<ModelRequest> ReadMap(Field item)
    {
        var map = new Section(item.Node, "a model", Keys);
        var family = map["family"]?.Choice(Families);
        var predicts = map["predicts"]?.Choice(Predictions);
        var betas = map["betas"]?.Choice(BetaSchedules);

        // Messages call the network 'model', as they do where it is named without a map.
        var networks = FilesOf(map.Require("network", "model.pkl") with { Key = "model" });
        var guides = OptionalFilesOf(map["guide"]);
        var decoders = OptionalFilesOf(map["decoder"]);
        return from network in networks
            from guide in guides
            from decoder in decoders
            select new ModelRequest(network)
            {
                Guide = guide,
                Decoder = decoder,
                Family = family,
                Predicts = predicts,
                Betas = betas,
            };
    }

    private List<Source?> OptionalFilesOf(Field? field) => field is null ? [null] : [.. FilesOf(field)];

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
