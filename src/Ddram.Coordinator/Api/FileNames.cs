using Ddram.Coordinator.Submission;
using Ddram.Jobs;
using Ddram.Jobs.JobFiles;

namespace Ddram.Coordinator.Api;

/// <summary>
/// A browser knows a file's name and not its folder, so a submission may give a file under the last part of its path.
/// A folder comes as a zip of the same name.
/// </summary>
internal static class FileNames
{
    /// <exception cref="InputException">The job has a mistake, or a name could stand for two paths.</exception>
    public static JobSubmission Match(JobSubmission submission)
    {
        if (submission.Files is not { Count: > 0 } given)
        {
            return submission;
        }

        var request = submission.Parse();
        var sources = request.Sources.Where(source => !source.IsBuiltin).DistinctBy(source => source.Text).ToList();
        var unmatched = sources.Where(source => !given.ContainsKey(source.Text)).ToList();
        var files = given.ToDictionary();
        foreach (var source in unmatched)
        {
            if (NamesOf(source).FirstOrDefault(given.ContainsKey) is { } name)
            {
                RefuseTwin(source, sources);
                files[source.Text] = given[name];
            }
        }

        // A pattern takes no file that the job names for something else, such as a reference that also ends in .pkl.
        var spareNames = given.Keys.Except(sources.SelectMany(NamesOf)).ToList();
        var matches = submission.Matches?.ToDictionary() ?? [];
        foreach (var pattern in unmatched.Where(FilePattern.IsPattern))
        {
            matches[pattern.Text] = [.. spareNames.Where(name => FilePattern.Matches(pattern.Name, LastPart(name)))];
        }

        var taken = new HashSet<string>();
        foreach (
            var pattern in unmatched.Where(source => SetPattern.IsPattern(source) && !files.ContainsKey(source.Text))
        )
        {
            matches[pattern.Text] = FilesOfSet(pattern, spareNames);
            if (taken.Overlaps(matches[pattern.Text]))
            {
                throw pattern.Error(
                    "another pattern finds the same names. Choose each set as a folder, or rename its files."
                );
            }

            taken.UnionWith(matches[pattern.Text]);
        }

        return submission with
        {
            Files = files,
            Matches = matches,
        };
    }

    private static List<string> FilesOfSet(Source pattern, List<string> names)
    {
        return [.. SetPattern.Paths(pattern, Find)];

        IReadOnlyList<string> Find(Source part)
        {
            var found = names.FindAll(name => FilePattern.Matches(part.Name, LastPart(name)));
            return found.Count > 0 ? found : throw part.Error("no such file was sent with the job. Upload it too.");
        }
    }

    private static string[] NamesOf(Source source) => [source.Text, source.Name, $"{source.Name}.zip"];

    private static string LastPart(string path) => path.Split('/', '\\')[^1];

    private static void RefuseTwin(Source source, List<Source> sources)
    {
        if (sources.Find(other => other.Name == source.Name && other.Text != source.Text) is { } twin)
        {
            throw source.Error(
                $"another path, on line {twin.Line}, ends in the same name. Rename one of the two files."
            );
        }
    }
}
