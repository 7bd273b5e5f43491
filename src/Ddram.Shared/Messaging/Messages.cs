using System.Text.Json.Serialization;
using MassTransit;

namespace Ddram.Shared.Messaging;

// A message only says "look at this". Any of them may be lost, or come twice.
// Hosts of two releases share a broker during an upgrade, so the attributes keep the names that go over the wire.

/// <summary>One chunk to make, or one series to score. It goes to one worker, through the durable queue.</summary>
/// <param name="Series">The series' place in the job's layout.</param>
/// <param name="Index">The chunk's place in the series, or <see cref="ScoringIndex"/>.</param>
[MessageUrn("Ddram.Shared.Messaging:MakeChunk")]
internal sealed record WorkItem(string JobId, int Series, int Index)
{
    private const int ScoringIndex = -1;

    [JsonIgnore]
    public bool IsScoring => Index == ScoringIndex;

    public static WorkItem Scoring(string jobId, int series) => new(jobId, series, ScoringIndex);

    public override string ToString() =>
        IsScoring ? $"the scoring of series {Series} of job {JobId}" : $"chunk {Series}/{Index} of job {JobId}";
}

internal enum WorkEnd
{
    /// <summary>The store holds the chunk, or the series' scores.</summary>
    Stored,

    /// <summary>The store holds the failure of its run.</summary>
    Failed,

    /// <summary>It was not done, and may be sent again.</summary>
    GivenBack,

    /// <summary>Scoring met a missing or damaged chunk, which must be made again first.</summary>
    FoundDamage,

    /// <summary>Another process that shares the store's folder is at work on it. This never crosses a broker.</summary>
    ClaimedElsewhere,
}

/// <summary>To every coordinator, when a worker lets go of an item.</summary>
/// <param name="Trouble">The transient fault for which it was given back.</param>
[MessageUrn("Ddram.Shared.Messaging:ChunkEnded")]
[EntityName("Ddram.Shared.Messaging:ChunkEnded")]
internal sealed record WorkEnded(
    [property: JsonPropertyName("chunk")] WorkItem Item,
    WorkEnd End,
    string? Trouble = null
);

/// <summary>To every coordinator, at each of a worker's heartbeats.</summary>
/// <param name="HasRoom">Whether it would take another item. If that lasts, the queue is empty.</param>
/// <param name="CanScore">Workers of release 0.1.0 only make chunks, and leave this out.</param>
/// <param name="Devices">How many chunks it computes at once.</param>
internal sealed record WorkerAlive(
    string Worker,
    string Device,
    bool HasRoom,
    [property: JsonPropertyName("chunks")] IReadOnlyList<WorkProgress> Held,
    bool CanScore = false,
    int Devices = 1
);

/// <param name="Share">How much of the computing is done, from 0 to 1.</param>
internal sealed record WorkProgress([property: JsonPropertyName("chunk")] WorkItem Item, double Share);

/// <summary>To every coordinator: the job's state or outcomes have changed.</summary>
internal sealed record JobChanged(string JobId);

/// <summary>To every coordinator, at each heartbeat of one that is fit to lead.</summary>
internal sealed record CoordinatorAlive(Guid Id, DateTimeOffset StartedAt);
