using System.Runtime.CompilerServices;
using System.Text.Json;
using Ddram.Coordinator.Submission;
using Ddram.Formats.Images;
using Ddram.Jobs;
using Ddram.Jobs.Resolved;
using Ddram.Jobs.Results;
using Ddram.Report;
using Ddram.Shared.Records;
using Ddram.Shared.Storage;

namespace Ddram.Coordinator.Results;

/// <summary>
/// A chunk went missing or was damaged after its run was scored. The job is active again, and will make it anew.
/// </summary>
internal sealed class ChunkLostException() : Exception("A stored chunk is missing or damaged. It is being made again.");

/// <summary>The files of a job's result. result.json comes last, so it marks a whole result.</summary>
internal sealed class ResultFiles(
    ResultReader results,
    ChunkStore chunks,
    SavedStatistics statistics,
    JobControl control
)
{
    /// <summary>report.html alone, which needs only each run's first chunks.</summary>
    /// <exception cref="ChunkLostException">Wait for the job, and ask again.</exception>
    public async Task<string> ReportAsync(StoredJob job, CancellationToken cancellation)
    {
        var layout = job.Layout;
        var strips = new SampleStrips(layout.Job);
        var result = await results.ReadAsync(job, cancellation);
        foreach (var run in FinishedRuns(layout, result))
        {
            if (layout.Job.ModelOf(run) is { MakesImages: true } model)
            {
                strips.Add(run.Directory, await FilesOf(layout, run).FirstPicturesAsync(model, cancellation));
            }
        }

        return ReportFiles.PageOf(layout.Job, result, strips);
    }

    /// <exception cref="ChunkLostException">Wait for the job, and ask again.</exception>
    public async IAsyncEnumerable<ResultFile> EnumerateAsync(
        StoredJob job,
        [EnumeratorCancellation] CancellationToken cancellation
    )
    {
        var layout = job.Layout;
        var strips = new SampleStrips(layout.Job);
        var result = await results.ReadAsync(job, cancellation);
        foreach (var run in FinishedRuns(layout, result))
        {
            var files = FilesOf(layout, run);
            if (layout.Job.ModelOf(run) is { MakesImages: true } model)
            {
                var tiles = await files.FirstPicturesAsync(model, cancellation);
                strips.Add(run.Directory, tiles);
                yield return ResultFile.Of($"{run.Directory}/{RunOverview.FileName}", Png.Encode(Picture.Grid(tiles)));
            }

            await foreach (var file in files.EnumerateAsync(cancellation))
            {
                yield return file with
                {
                    Path = $"{run.Directory}/{file.Path}",
                };
            }
        }

        foreach (var file in ReportFiles.Of(layout.Job, result, strips))
        {
            yield return file;
        }

        var json = JsonSerializer.SerializeToUtf8Bytes(result, Json.Readable);
        yield return ResultFile.Of(JobResult.FileName, [.. json, (byte)'\n']);
    }

    private static IEnumerable<Run> FinishedRuns(JobLayout layout, JobResult result) =>
        layout.Job.Runs.Where((_, index) => result.Runs[index].Error is null);

    private RunFiles FilesOf(JobLayout layout, Run run) =>
        new(layout, layout.SeriesOf(run), chunks, statistics, control);
}
