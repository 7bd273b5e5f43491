using Ddram.Jobs.Conditionings;

namespace Ddram.Jobs.Resolved;

/// <summary>
/// The chunks of a run, and of any other run with the same samples, or those of a reference's images.
/// </summary>
/// <param name="Index">Its place in the job's layout.</param>
/// <param name="Hash">
/// Of all that decides its chunks, apart from their own names. It is their folder in the store.
/// </param>
/// <param name="Count">Its samples.</param>
/// <param name="Chunks">A set that is given as features or statistics has none.</param>
/// <param name="Run">Null for a reference.</param>
internal sealed record Series(
    int Index,
    string Hash,
    string Name,
    int Count,
    IReadOnlyList<Chunk> Chunks,
    IReadOnlyList<Extraction> Extractions,
    Run? Run
)
{
    public const int HashLength = 32;

    /// <summary>How many setups a worker keeps loaded, and so how many the coordinator lets into the queue.</summary>
    public const int SetupsPerWorker = 2;

    /// <summary>Null where the samples are given.</summary>
    public JobModel? Model { get; init; }

    /// <summary>Null where the samples are given.</summary>
    public RunConditioning? Conditioning { get; init; }

    /// <summary>Null where the samples are a model's.</summary>
    public GivenSet? Given { get; init; }

    /// <summary>Equal for two series whose chunks need the same files loaded on a worker.</summary>
    public required string Setup { get; init; }

    public bool IsSampled => Model is not null;

    /// <summary>The calls of a network that one sample takes, by which progress is measured.</summary>
    public int Calls => Math.Max(1, Run?.Nfe ?? 0);

    /// <summary>
    /// Each sample's stratum, such as its class where the classes are balanced, or nothing if there are none. Other
    /// seeds would have the same mix of strata, which an error bar must allow for.
    /// </summary>
    public int[] Strata() => Conditioning?.Strata(Chunks.SelectMany(chunk => chunk.Seeds.All)) ?? [];
}

/// <param name="Name">The hash of its seeds, or of its images.</param>
/// <param name="Seeds">For a given set, these are places among the images that are used.</param>
internal sealed record Chunk(string Name, SeedSet Seeds)
{
    public const int NameLength = 24;
}
