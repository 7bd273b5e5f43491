using Ddram.Coordinator.Results;
using Ddram.Coordinator.Status;
using Ddram.Coordinator.Submission;
using Ddram.Coordinator.Upkeep;
using Ddram.Jobs;
using Ddram.Report;

namespace Ddram.Coordinator;

/// <summary>
/// What a client can ask of a coordinator, in this process or over HTTP. A mistake is an <see cref="InputException"/>,
/// and a fault an <see cref="IOException"/>.
/// </summary>
internal interface ICoordinator
{
    /// <summary>Stores a file unless the store has it, and returns its SHA-256.</summary>
    Task<string> UploadAsync(Stream content, CancellationToken cancellation);

    /// <summary>Whether the store has a file. If so, it keeps it long enough for a job to name it.</summary>
    Task<bool> HasFileAsync(string sha256, CancellationToken cancellation);

    Task<JobStatus> SubmitAsync(JobSubmission submission, CancellationToken cancellation);

    Task<JobList> ListAsync(CancellationToken cancellation);

    Task<JobStatus> StatusAsync(string id, CancellationToken cancellation);

    Task<ClusterStatus> ClusterAsync(CancellationToken cancellation);

    Task<JobStatus> CancelAsync(string id, CancellationToken cancellation);

    /// <summary>The files of the runs that are done.</summary>
    /// <exception cref="ChunkLostException">Wait for the job, and ask again.</exception>
    IAsyncEnumerable<ResultFile> ResultAsync(string id, CancellationToken cancellation);

    Task DeleteAsync(string id, CancellationToken cancellation);

    Task<Freed> CollectGarbageAsync(CancellationToken cancellation);
}
