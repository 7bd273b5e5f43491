using System.Text.RegularExpressions;

namespace Ddram.Formats.Images;

/// <summary>The grid that lies beside a run's own pictures, and is not one of them.</summary>
internal static partial class RunOverview
{
    public const string FileName = "grid.png";

    /// <summary>
    /// Its path, if there is one among these images: a grid.png in a folder of "runs", or beside its saved samples.
    /// </summary>
    /// <exception cref="InvalidDataException">
    /// They are a result with several runs, or with an earlier job's.
    /// </exception>
    public static string? Among(IReadOnlyList<string> names)
    {
        var besideSamples = names
            .Where(name => SavedSamples().IsMatch(name))
            .Select(name => SavedSamples().Replace(name, FileName))
            .ToHashSet();
        var grids = names.Where(name => besideSamples.Contains(name) || InRuns().IsMatch(name)).ToList();
        if (grids.Count > 1)
        {
            throw new InvalidDataException(
                $"it holds the pictures of {grids.Count:N0} runs. "
                    + $"Name one run's folder, such as its '{Path.GetDirectoryName(grids[^1])}'."
            );
        }

        return grids.SingleOrDefault();
    }

    /// <summary>Refuses the folder of a run that saved one array. Its other arrays would pass for images.</summary>
    /// <param name="overview">What <see cref="Among"/> gave.</param>
    /// <exception cref="InvalidDataException">The message names the array.</exception>
    public static void RefuseSavedArray(IReadOnlyList<string> names, string overview)
    {
        var folder = overview[..^FileName.Length];
        if (names.FirstOrDefault(name => name == $"{folder}samples.npy" || name == $"{folder}samples.npz") is { } array)
        {
            throw new InvalidDataException($"it holds a run whose samples are in one file. Name its '{array}'.");
        }
    }

    [GeneratedRegex(@"(?<=^|/)([0-9]{6,}/[0-9]{6,}\.png|samples\.np[yz])$")]
    private static partial Regex SavedSamples();

    [GeneratedRegex(@"(^|/)runs/[^/]+/grid\.png$")]
    private static partial Regex InRuns();
}
