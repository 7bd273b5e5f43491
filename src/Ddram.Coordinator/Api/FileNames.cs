using Ddram.Coordinator.Submission;
using Ddram.Shared.JobFiles;

namespace Ddram.Coordinator.Api;

/// <summary>A browser knows a file's name and not its folder, so a submission may give a file under the last part of its path.</summary>
internal static class FileNames
{
    /// <exception cref="Shared.InputException">The job has a mistake, or a name could stand for two paths.</exception>
    public static JobSubmission Match(JobSubmission submission)
    {
        if (submission.Files is not { Count: > 0 } given)
        {
            return submission;
        }

        var sources = JobFile
            .Parse(submission.Text, submission.FileName ?? "job")
            .Sources.Where(source => !source.IsBuiltin)
            .DistinctBy(source => source.Text)
            .ToList();
        var files = given.ToDictionary();
        foreach (
            var source in sources.Where(source => !given.ContainsKey(source.Text) && given.ContainsKey(source.Name))
        )
        {
            files[source.Text] = sources.Find(other => other.Name == source.Name && other.Text != source.Text)
                is { } twin
                ? throw source.Error(
                    $"another path, on line {twin.Line}, ends in the same name. Rename one of the two files."
                )
                : given[source.Name];
        }

        return submission with
        {
            Files = files,
        };
    }
}
