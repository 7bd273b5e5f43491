using Ddram.Sampling;
using Ddram.Sampling.Keys;

namespace Ddram.Jobs.JobFiles;

/// <summary>Turns one map under <c>sampler</c> into samplers. A list sweeps, and the last key varies fastest.</summary>
internal static class SamplerSweep
{
    public static IEnumerable<string> Keys => SamplerKeys.All.Select(key => key.Name);

    /// <summary>The result is lazy, so that a sweep past the limit on runs is refused before it is built.</summary>
    public static IEnumerable<SamplerRequest> Expand(YamlNode node) =>
        Sweep([new SamplerRequest(node.Line)], node, "a sampler", SamplerKeys.All);

    /// <summary>Every sampler so far, with every combination of the values in a map.</summary>
    private static IEnumerable<SamplerRequest> Sweep(
        IEnumerable<SamplerRequest> samplers,
        YamlNode map,
        string title,
        IReadOnlyList<SamplerKey> keys
    )
    {
        var section = new Section(map, title, [.. keys.Select(key => key.ShortName)]);
        foreach (var field in section.Fields)
        {
            var key = keys.Single(key => key.ShortName == field.Key);
            var items = ItemsOf(key, field);
            samplers = samplers.SelectMany(sampler => items.SelectMany(item => Apply(sampler, key, item)));
        }

        return samplers;
    }

    /// <summary>The values that a key sweeps over.</summary>
    private static IReadOnlyList<Field> ItemsOf(SamplerKey key, Field field)
    {
        if (field.Items.Count == 0)
        {
            throw field.Error("the list is empty. Give at least one value, or leave the key out.");
        }

        var isOneListOfLevels = key.Values is FallingLevels && field.Items[0].Node is not YamlList;
        return isOneListOfLevels ? [field] : field.Items;
    }

    private static IEnumerable<SamplerRequest> Apply(SamplerRequest sampler, SamplerKey key, Field item)
    {
        switch (key.Values)
        {
            case KeyMap map:
                return Sweep([sampler.With(key, map.Empty, item.Node.Line)], item.Node, key.Name, map.Keys);
            case FileName:
                var source = Source.From(item);
                return [sampler.With(key, new TableFile(source.Name), item.Node.Line) with { Table = source }];
            default:
                return [sampler.With(key, Read(key.Values, item), item.Node.Line)];
        }
    }

    private static object? Read(KeyValues values, Field item) =>
        values switch
        {
            OneOf choice => item.Choice(choice.Names),
            IntegerRange range => item.Integer(range.Min, range.Max),
            NumberRange { MayBeInfinite: true } when double.IsInfinity(item.Number()) => null,
            NumberRange => item.Number(),
            TrueOrFalse => item.Flag(),
            FallingLevels => item.Items.Select(level => level.Number()).ToArray(),
            _ => throw new ArgumentException($"No reader for {values}.", nameof(values)),
        };
}
