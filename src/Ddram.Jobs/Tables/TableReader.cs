using Ddram.Formats;
using Ddram.Jobs.JobFiles;
using Ddram.Sampling;
using Ddram.Sampling.Keys;
using Ddram.Sampling.Noise;
using Ddram.Sampling.Steps;

namespace Ddram.Jobs.Tables;

/// <summary>
/// Reads a solver of one's own: its stages, in YAML or JSON. docs/your-own-solver.md gives the format.
/// </summary>
internal static class TableReader
{
    // The graph computes in float32, which ends at 3e38.
    private const double LargestWeight = 1e30;

    private static readonly Dictionary<string, Term> Terms = Enumerable
        .Range(0, Term.Count)
        .Select(index => new Term(index))
        .Where(term => term != Term.LearnedZ)
        .ToDictionary(term => term.ToString());

    /// <summary>The draws that a table may name, by their names in it.</summary>
    public static OrderedDictionary<string, NoiseSlot> Slots { get; } =
        new()
        {
            ["start"] = NoiseSlot.Start,
            ["z1"] = NoiseSlot.Z1,
            ["z2"] = NoiseSlot.Z2,
        };

    /// <exception cref="InvalidDataException">The message gives the line.</exception>
    public static SamplingPlan Read(Stream stream)
    {
        if (stream.Length > Limits.JobFileBytes)
        {
            throw new InvalidDataException($"a table may hold at most {Limits.JobFileBytes >> 20} MB.");
        }

        var bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        try
        {
            return ReadTable(new YamlReader(TextFile.Decode(bytes), "table", "'start' and 'stages'").Read());
        }
        catch (InputException error)
        {
            throw new InvalidDataException(error.Message, error);
        }
    }

    private static SamplingPlan ReadTable(YamlNode root)
    {
        RefuseLaterVersion(root);
        var table = new Section(root, "a table", ["formatVersion", "start", "stages"]);
        var start = table.Require("start", "80");
        var stages = table.Require("stages", "[{sigma: 80, y: {d: 1}}]");
        if (stages.Items.Count is 0 or > Sampler.MaxSteps)
        {
            throw stages.Error($"give from 1 to {Sampler.MaxSteps:N0} stages.");
        }

        return new SamplingPlan(
            start.Node is YamlScalar ? NoiseMix.Start(Weight(start)) : ReadNoise(start),
            [.. stages.Items.Select((stage, index) => new FixedStep(ReadStage(stage.Node, index)))]
        );
    }

    // This comes before the check of the keys, since a later version may have others.
    private static void RefuseLaterVersion(YamlNode root)
    {
        var stated = EntriesOf(root).Where(entry => Spelling.Match(entry.Key.Text, ["formatVersion"]) is not null);
        foreach (var version in stated.Select(entry => new Field("formatVersion", entry.Value)))
        {
            if (version.Integer(1, int.MaxValue) > Versions.Table)
            {
                throw version.Error($"this version of Ddram reads tables up to version {Versions.Table}. Upgrade it.");
            }
        }
    }

    private static Stage ReadStage(YamlNode node, int index)
    {
        var section = SectionWithTensors(node, "a stage", ["sigma", "noise", "y"]);
        var level = section.Require("sigma", "80");
        if (SamplerKeys.Level.Problem(level.Number()) is { } problem)
        {
            throw level.Error(problem);
        }

        var sums = section
            .Fields.Where(field => Terms.ContainsKey(field.Key))
            .Select(field => (Target: Terms[field.Key], Sum: ReadSum(field)))
            .ToList();

        // Drawing noise takes time, so a stage that has no use for z draws none.
        var noise = section["noise"] is { } given ? ReadNoise(given) : NoiseMix.OfStep(index, 1);
        var usesNoise = sums.SelectMany(row => row.Sum).Any(part => part.Term == Term.Z && part.Weight != 0);
        var stage = new Stage(level.Number(), usesNoise ? noise : default);
        foreach (var (target, sum) in sums)
        {
            stage.Set(target, sum);
        }

        return stage;
    }

    private static Weighted[] ReadSum(Field row)
    {
        var section = SectionWithTensors(row.Node, $"the row '{row.Key}'", ["y", "d", "clipped", "z"]);

        // An empty sum is 0, whereas a tensor with no sum keeps its value.
        return section.Fields.Count == 0
            ? [0 * Terms[row.Key]]
            : [.. section.Fields.Select(field => Weight(field) * Terms[field.Key])];
    }

    private static NoiseMix ReadNoise(Field field)
    {
        Draw[] draws = [.. field.Items.Select(item => ReadDraw(item.Node))];
        return draws switch
        {
            [var only] => new NoiseMix(only),
            [var first, var second] => new NoiseMix(first, second),
            _ => throw field.Error("give one or two draws, as in [{step: 0, slot: z1, weight: 1}]."),
        };
    }

    private static Draw ReadDraw(YamlNode node)
    {
        var draw = SectionWithoutBlanks(node, "a draw", ["step", "slot", "weight"]);
        return new Draw(
            draw.Require("step", "0").Integer(0, Sampler.MaxSteps),
            Slots[draw.Require("slot", "z2").Choice(Slots.Keys)],
            draw["weight"] is { } weight ? Weight(weight) : 1
        );
    }

    /// <summary>A map whose keys may also be m1, m2 and so on. A message lists only the first of those.</summary>
    private static Section SectionWithTensors(YamlNode node, string title, string[] keys)
    {
        List<string> known = [.. keys, "m1", "m2"];
        foreach (var (key, _) in EntriesOf(node))
        {
            var name = Spelling.Fold(key.Text);
            var looksLikeTensor = name is ['m', >= '0' and <= '9', ..];
            if (!looksLikeTensor || known.Contains(name))
            {
                continue;
            }

            if (!Terms.ContainsKey(name))
            {
                throw key.Error($"'{key.Text}' is not a remembered tensor. They are m1 to m{Term.MaxRemembered}.");
            }

            known.Add(name);
        }

        return SectionWithoutBlanks(node, title, known);
    }

    /// <summary>Many JSON writers turn NaN into null. To take that as "not given" would run another solver.</summary>
    private static Section SectionWithoutBlanks(YamlNode node, string title, IReadOnlyCollection<string> keys)
    {
        var section = new Section(node, title, keys);
        foreach (var (key, value) in EntriesOf(node))
        {
            if (value is YamlScalar { Text: null })
            {
                throw key.Error($"'{key.Text}' has no value. Give it one, or leave the key out.");
            }
        }

        return section;
    }

    private static IReadOnlyList<(YamlScalar Key, YamlNode Value)> EntriesOf(YamlNode node) =>
        node is YamlMap map ? map.Entries : [];

    private static double Weight(Field field)
    {
        var weight = field.Number();
        if (Math.Abs(weight) > LargestWeight)
        {
            throw field.Error($"'{field.Text()}' is too large. The limit is {LargestWeight}.");
        }

        return weight;
    }
}
