using System.Runtime.CompilerServices;
using Ddram.Coordinator.Dispatch;
using Ddram.Coordinator.Results;
using Ddram.Coordinator.Status;
using Ddram.Coordinator.Submission;
using Ddram.Coordinator.Upkeep;
using Ddram.Jobs.JobFiles;
using Ddram.Report;
using Ddram.Shared.Hosting;
using Ddram.Shared.Records;
using Ddram.Shared.Storage;
using Ddram.Shared.Telemetry;

namespace Ddram.Coordinator;

/// <summary>The coordinator of this process. The API and <c>ddram run</c> both go through it.</summary>
internal sealed class LocalCoordinator(
    StoredFiles files,
    JobRecords jobs,
    JobControl control,
    Scheduler scheduler,
    StatusReader status,
    ResultFiles results,
    GarbageCollector garbage,
    HostSettings settings
) : ICoordinator
{
    public Task<string> UploadAsync(Stream content, CancellationToken cancellation) =>
        files.AddAsync(content, cancellation);

    public Task<bool> HasFileAsync(string sha256, CancellationToken cancellation) =>
        files.TryReserveAsync(sha256, cancellation);

    public Task<JobStatus> SubmitAsync(JobSubmission submission, CancellationToken cancellation)
    {
        var request = submission.Parse();
        var uploads = new UploadedFiles(files, submission.Files, settings.CacheFolder, cancellation)
        {
            Matches = submission.Matches,
        };
        return SubmitAsync(request, uploads, cancellation);
    }

    /// <summary>For a caller in this process, whose files need not be in the store.</summary>
    public async Task<JobStatus> SubmitAsync(JobRequest request, SourceFiles sources, CancellationToken cancellation)
    {
        using var span = Instruments.Trace("submit job", traceParent: null);
        var job = await JobResolver.ResolveAsync(request, sources);
        var layout = await control.SubmitAsync(job, span?.Id, cancellation);
        span?.SetTag("ddram.job", layout.Id);
        return await StatusAsync(layout.Id, cancellation);
    }

    public Task<JobList> ListAsync(CancellationToken cancellation) => status.ListAsync(cancellation);

    public async Task<JobStatus> StatusAsync(string id, CancellationToken cancellation) =>
        await status.ReadAsync(id, cancellation) ?? throw new UnknownJobException(id);

    public Task<ClusterStatus> ClusterAsync(CancellationToken cancellation) =>
        Task.FromResult(ClusterStatus.Of(scheduler));

    public async Task<JobStatus> CancelAsync(string id, CancellationToken cancellation)
    {
        var job = await jobs.RequireAsync(id, cancellation);
        await control.CancelAsync(job.Id, cancellation);
        return await StatusAsync(id, cancellation);
    }

    public async IAsyncEnumerable<ResultFile> ResultAsync(
        string id,
        [EnumeratorCancellation] CancellationToken cancellation
    )
    {
        var job = await jobs.RequireAsync(id, cancellation);
        await foreach (var file in results.EnumerateAsync(job, cancellation))
        {
            yield return file;
        }
    }

    public async Task DeleteAsync(string id, CancellationToken cancellation)
    {
        if (!await jobs.ExistsAsync(id, cancellation))
        {
            throw new UnknownJobException(id);
        }

        await control.DeleteAsync(id, cancellation);
    }

    public Task<Freed> CollectGarbageAsync(CancellationToken cancellation) => garbage.CollectAsync(cancellation);
}
