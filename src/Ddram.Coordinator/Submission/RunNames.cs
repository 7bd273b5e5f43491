using System.Text.RegularExpressions;
using Ddram.Sampling;
using Ddram.Sampling.Keys;
using Ddram.Sampling.Solvers;

namespace Ddram.Coordinator.Submission;

/// <summary>
/// Names runs, as in rmd-ou-nfe16. Where several would share a name, the keys in which they differ are added.
/// The names are folders of a result and part of the job's id, so they must not change from release to release.
/// </summary>
internal static partial class RunNames
{
    private const int LongestName = 120;
    private const int LongestTableName = 40;

    // The keys that say most about a run come first. The solver, process and table are in the stem.
    private static readonly SamplerKey[] Details =
    [
        .. new[] { SamplerKeys.Eta, SamplerKeys.Schedule, SamplerKeys.LinearFactor, SamplerKeys.Midpoint }
            .Union(SamplerKeys.Columns)
            .Except([SamplerKeys.Solver, SamplerKeys.Process, SamplerKeys.Table]),
    ];

    public static IEnumerable<string> For(IReadOnlyList<(SamplerOptions Options, int Nfe)> samplers)
    {
        var detailsByStem = samplers.GroupBy(Stem).ToDictionary(alike => alike.Key, DetailsThatDiffer);
        var taken = new HashSet<string>();
        foreach (var sampler in samplers)
        {
            var details = detailsByStem[Stem(sampler)]
                .Select(key => Part(key, sampler.Options))
                .Where(part => part.Length > 0);
            var name = Cut(string.Join('-', details.Prepend(Stem(sampler))), LongestName);
            var unique = name;
            for (var copy = 2; taken.Contains(unique); copy++)
            {
                unique = $"{name}-{copy}";
            }

            taken.Add(unique);
            yield return unique;
        }
    }

    private static string Stem((SamplerOptions Options, int Nfe) sampler)
    {
        var options = sampler.Options;
        if (Solver.All.Find(options.Solver) is { IsNamedWithProcess: false })
        {
            return $"{options.Solver}-nfe{sampler.Nfe}";
        }

        var variant = options.Table is { } table ? SafeName(table) : options.Process;
        return $"{options.Solver}-{variant}-nfe{sampler.Nfe}";
    }

    private static SamplerKey[] DetailsThatDiffer(IEnumerable<(SamplerOptions Options, int Nfe)> alike) =>
        Array.FindAll(Details, key => alike.DistinctBy(sampler => Part(key, sampler.Options)).Count() > 1);

    private static string Part(SamplerKey key, SamplerOptions options)
    {
        if (key.InRunName is { } name)
        {
            return name(key.Of(options)).ToLowerInvariant();
        }

        return key.Text(options) is { } text ? key.ShortName + text : "";
    }

    /// <summary>A user's file name, with only the characters that are safe in every file system and URL.</summary>
    private static string SafeName(TableFile table)
    {
        var name = Unsafe().Replace(Path.GetFileNameWithoutExtension(table.Name).ToLowerInvariant(), "-");
        name = Cut(name, LongestTableName).Trim('-');
        return name.Length > 0 ? name : table.Sha256[..8];
    }

    private static string Cut(string text, int length) => text[..Math.Min(text.Length, length)];

    [GeneratedRegex("[^a-z0-9]+")]
    private static partial Regex Unsafe();
}
