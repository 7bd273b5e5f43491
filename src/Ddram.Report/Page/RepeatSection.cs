using System.Xml.Linq;
using Ddram.Jobs.Resolved;
using Ddram.Jobs.Results;
using static Ddram.Report.Markup;

namespace Ddram.Report.Page;

/// <summary>What it takes to get this result again: the job file, its files' hashes, and what computed it.</summary>
internal static class RepeatSection
{
    public static IEnumerable<XElement> Of(Job job, JobResult result)
    {
        yield return Tag(
            "p",
            Class("quiet"),
            "Save this as job.yaml beside the files that it names, and run ",
            Tag("code", "ddram run job.yaml --out results"),
            ". Another device or batch size changes the result by rounding."
        );
        yield return Tag("pre", RepeatJob.Write(job with { GivenRanges = result.GivenRanges }));
        yield return Blocks.Terms("record", Record(job, result));
    }

    private static IEnumerable<(string, object)> Record(Job job, JobResult result)
    {
        yield return ("Job", Tag("code", result.Id));
        foreach (var (role, file) in Files(job, result).Distinct())
        {
            var hash = Tag("code", Class("hash"), $"SHA-256 {file.Sha256}");
            yield return (role, new object[] { file.Name, " ", hash });
        }

        var makers = result.Runs.SelectMany(run => run.MadeBy);
        foreach (var batches in makers.GroupBy(maker => maker with { Batch = 0 }, maker => maker.Batch))
        {
            var maker = batches.Key;
            var sizes = string.Join(" and ", batches.Distinct().Order());
            yield return (
                "Made by",
                $"{maker.Device}, batch {sizes}, Ddram {maker.Ddram}, ONNX Runtime {maker.OnnxRuntime}"
            );
        }

        yield return ("Versions", $"numerics {result.NumericsVersion}, format {result.FormatVersion}");
    }

    private static IEnumerable<(string Role, StoredFile File)> Files(Job job, JobResult result)
    {
        var models = result.Runs.Select(run => run.Model).OfType<ModelResult>();
        return
        [
            .. models.SelectMany(model => model.Files).Select(part => (Blocks.Capitalised(part.Key), part.File)),
            .. WithRole("Conditions", [result.Conditions]),
            .. WithRole("Images", result.Runs.Select(run => run.Images)),
            .. WithRole("Solver", job.Runs.Select(run => run.TableFile)),
            .. WithRole("Extractor", job.Extractions.Select(extraction => extraction.Extractor)),
            .. WithRole("Reference", job.Metrics.Select(metric => metric.Reference)),
        ];
    }

    private static IEnumerable<(string, StoredFile)> WithRole(string role, IEnumerable<StoredFile?> files) =>
        files.OfType<StoredFile>().Select(file => (role, file));
}
