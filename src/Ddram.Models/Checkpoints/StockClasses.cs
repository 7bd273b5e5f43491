namespace Ddram.Models.Checkpoints;

/// <summary>
/// The attributes that a family's classes have in their publisher's code. A fork often keeps a class's name and changes
/// what it computes, and an added attribute is the only sign of that, since the pickled source is never read.
/// </summary>
/// <param name="family">Its name, for messages.</param>
/// <param name="attributes">For each class, its settings, tensors and children, with spaces between them.</param>
internal sealed class StockClasses(string family, Dictionary<string, string> attributes)
{
    private const int MostNamed = 8;

    /// <summary>One warning for each class whose modules have settings that the stock class lacks.</summary>
    public IEnumerable<string> WarnOfSettings(Module network) =>
        Unknown(network, "settings", module => module.SettingNames).Select(AsWarning);

    /// <summary>The same for tensors and children.</summary>
    public IEnumerable<string> WarnOfParts(Module network) =>
        Unknown(network, "parts", module => module.PartNames).Select(AsWarning);

    /// <exception cref="InvalidDataException">A module has a tensor or a child that the stock class lacks.</exception>
    public void RefuseUnknownParts(Module network)
    {
        if (Unknown(network, "parts", module => module.PartNames).FirstOrDefault() is { } finding)
        {
            throw new InvalidDataException($"its {finding}. Ddram does not implement this variant. Export it to ONNX.");
        }
    }

    private string AsWarning(string finding) =>
        $"The model's {finding}. Ddram runs it as stock {family}, so its samples are wrong if those change what it "
        + "computes. In that case, export it to ONNX.";

    private IEnumerable<string> Unknown(Module network, string noun, Func<Module, IEnumerable<string>> namesOf)
    {
        foreach (var modules in network.Visited.GroupBy(module => module.Kind))
        {
            if (!attributes.TryGetValue(modules.Key, out var known))
            {
                continue;
            }

            var names = modules.SelectMany(namesOf).Except(known.Split(' ')).Select(name => $"'{name}'").ToList();
            if (names.Count > 0)
            {
                var rest = names.Count > MostNamed ? $" and {names.Count - MostNamed} more" : "";
                var listed = string.Join(", ", names.Take(MostNamed));
                yield return $"{modules.Key} has {noun} that {family}'s own does not: {listed}{rest}";
            }
        }
    }
}
