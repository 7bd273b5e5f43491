using Ddram.Jobs.Resolved;
using Ddram.Shared.Messaging;
using Ddram.Shared.Records;
using Ddram.Worker.Lifetime;

namespace Ddram.Worker.Work;

/// <summary>A held item, with the job and the series that it names.</summary>
internal sealed record Assignment(HeldWork Held, StoredJob Job, Series Series)
{
    public CancellationToken Cancellation => Held.Cancellation;
}

/// <summary>
/// One kind of work. It may be given the same item twice, and then does only what the store still lacks.
/// </summary>
internal interface IWorkKind
{
    /// <exception cref="RunFailedException">Trying again would not help.</exception>
    Task<WorkEnd> CompleteAsync(Assignment assignment);
}
