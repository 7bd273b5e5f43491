using Ddram.Shared.Records;

namespace Ddram.Coordinator;

internal static class KnownJobs
{
    /// <summary>The job that a user has named.</summary>
    /// <exception cref="UnknownJobException">The store has no such job.</exception>
    public static async Task<StoredJob> RequireAsync(this JobRecords jobs, string id, CancellationToken cancellation) =>
        await jobs.FindAsync(id, cancellation) ?? throw new UnknownJobException(id);
}
