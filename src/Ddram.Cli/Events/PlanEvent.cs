using System.Text.Json.Serialization;

namespace Ddram.Cli.Events;

/// <summary>What a dry run found that a job would take.</summary>
/// <param name="SeedCount">Null where the runs are given sets.</param>
/// <param name="FileBytes">What the job's own files take in the store.</param>
/// <param name="Left">What the store lacks. Null if no store was named.</param>
/// <param name="Export">What the result's folder would hold, in words.</param>
internal sealed record PlanEvent(
    string Id,
    string Name,
    int? SeedCount,
    IReadOnlyList<PlannedSet> References,
    IReadOnlyList<PlannedSet> Runs,
    long FileBytes,
    WorkAmount Whole,
    WorkAmount? Left,
    [property: JsonIgnore] string Export
) : CommandEvent;

/// <summary>A run, or the images of a reference.</summary>
/// <param name="Nfe">Null for given images.</param>
/// <param name="SameAs">The run whose samples it shares. It then takes no work of its own.</param>
internal sealed record PlannedSet(string Name, int? Nfe, WorkAmount Whole, int StoredChunks, string? SameAs = null);

/// <param name="Calls">Of the denoiser.</param>
/// <param name="Bytes">In the store.</param>
internal sealed record WorkAmount(long Calls, int Chunks, long Bytes)
{
    public static WorkAmount None { get; } = new(0, 0, 0);

    public static WorkAmount Sum(IReadOnlyList<WorkAmount> parts, long fileBytes) =>
        new(parts.Sum(part => part.Calls), parts.Sum(part => part.Chunks), parts.Sum(part => part.Bytes) + fileBytes);
}
