using System.Text.RegularExpressions;
using Ddram.Jobs.JobFiles;
using Ddram.Sampling.Conventions;

namespace Ddram.Coordinator.Submission;

/// <summary>Short names for the files of a list, which tell them apart and are safe as folders on any system.</summary>
internal static partial class SourceNames
{
    private const int MostCharacters = 60;

    /// <summary>A file's own name without its extension, after its folder's name where two would be alike.</summary>
    public static List<string> Distinct(IReadOnlyList<Source> sources)
    {
        var namesAreAlike = sources.DistinctBy(Stem).Count() < sources.DistinctBy(source => source.Text).Count();
        return Numbered(sources.Select(source => NameOf(source, namesAreAlike)));
    }

    /// <summary>Names models by whichever of their files differ. Their runs' names begin with these.</summary>
    public static List<string> OfModels(IReadOnlyList<ModelRequest> models)
    {
        var networks = NamesByText(models.Select(model => model.Network));
        var networksRepeat = networks.Count < models.Count;
        var namesOfDiffering = ModelPart
            .Further.Where(part => networksRepeat && models.DistinctBy(model => model.Parts[part]?.Text).Count() > 1)
            .ToDictionary(part => part, part => NamesByText(models.Select(model => model.Parts[part])));
        return Numbered(models.Select(model => Safe(string.Join('-', NamesOf(model)))));

        IEnumerable<string> NamesOf(ModelRequest model) =>
            model
                .Parts.All.Where(each => namesOfDiffering.ContainsKey(each.Part))
                .Select(each => namesOfDiffering[each.Part][each.File.Text])
                .Prepend(networks[model.Network.Text]);
    }

    private static Dictionary<string, string> NamesByText(IEnumerable<Source?> sources)
    {
        var distinct = sources.OfType<Source>().DistinctBy(source => source.Text).ToList();
        return distinct.Select(source => source.Text).Zip(Distinct(distinct)).ToDictionary();
    }

    private static string NameOf(Source source, bool withFolder) =>
        Safe(withFolder ? $"{source.FolderName}-{Stem(source)}" : Stem(source));

    /// <summary>Adds -2, -3 and so on to names that are taken.</summary>
    private static List<string> Numbered(IEnumerable<string> wantedNames)
    {
        var taken = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        var names = new List<string>();
        foreach (var wanted in wantedNames)
        {
            var name = wanted;
            for (var copy = 2; !taken.Add(name); copy++)
            {
                name = $"{wanted}-{copy}";
            }

            names.Add(name);
        }

        return names;
    }

    private static string Stem(Source source) => Extension().Replace(source.Name, "");

    private static string Safe(string text)
    {
        var name = UnsafeCharacters().Replace(text, "-");

        // The end of a long name is kept, since that is where a snapshot has its number.
        name = name[Math.Max(0, name.Length - MostCharacters)..].Trim('-', '.');
        return name.Length == 0 || WindowsDevice().IsMatch(name) ? $"set-{name}".TrimEnd('-') : name;
    }

    // One that starts with a digit is part of the name, as in "ema-0.075".
    [GeneratedRegex(@"\.[A-Za-z][A-Za-z0-9]*$")]
    private static partial Regex Extension();

    [GeneratedRegex(@"[^\p{L}\p{N}._]+")]
    private static partial Regex UnsafeCharacters();

    [GeneratedRegex(@"^(con|prn|aux|nul|com\d|lpt\d)(\.|$)", RegexOptions.IgnoreCase)]
    private static partial Regex WindowsDevice();
}
