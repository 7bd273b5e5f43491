using System.Text.Json.Serialization;
using Ddram.Coordinator.Status;
using Ddram.Jobs;
using Ddram.Jobs.Results;
using Ddram.Shared.Records;

namespace Ddram.Cli.Events;

/// <summary>
/// Something that a command tells its user. An <see cref="EventView"/> shows it. Programs read these through
/// <c>--json</c>, so kinds and keys may be added, and none may change or go.
/// </summary>
[JsonPolymorphic(TypeDiscriminatorPropertyName = "event")]
[JsonDerivedType(typeof(NoteEvent), "note")]
[JsonDerivedType(typeof(WarningEvent), "warning")]
[JsonDerivedType(typeof(ErrorEvent), "error")]
[JsonDerivedType(typeof(PlanEvent), "plan")]
[JsonDerivedType(typeof(SubmittedEvent), "submitted")]
[JsonDerivedType(typeof(ProgressEvent), "progress")]
[JsonDerivedType(typeof(RunEvent), "run")]
[JsonDerivedType(typeof(EndedEvent), "ended")]
[JsonDerivedType(typeof(InterruptedEvent), "interrupted")]
internal abstract record CommandEvent;

internal sealed record NoteEvent(string Message) : CommandEvent;

/// <summary>Something may make the samples or scores wrong.</summary>
internal sealed record WarningEvent(string Message) : CommandEvent;

/// <summary>Why the command could not go on.</summary>
/// <param name="Message">With the file and the line before it, where there are any.</param>
/// <param name="IsBadInput">Whether it is a mistake in what the user gave.</param>
internal sealed record ErrorEvent(string Message, bool IsBadInput) : CommandEvent
{
    /// <inheritdoc cref="InputException.File"/>
    public string? File { get; init; }

    public long? Line { get; init; }

    /// <inheritdoc cref="InputException.Key"/>
    public string? Key { get; init; }

    /// <summary>The message, without the file and the line.</summary>
    public string Problem { get; init; } = Message;

    public static ErrorEvent Of(InputException mistake) =>
        new(mistake.Message, IsBadInput: true)
        {
            File = mistake.File,
            Line = mistake.Line,
            Key = mistake.Key,
            Problem = mistake.Problem,
        };
}

/// <summary>The coordinator has taken the job.</summary>
internal sealed record SubmittedEvent([property: JsonIgnore] JobStatus Status) : CommandEvent
{
    public string Id => Status.Id;

    public string Name => Status.Name;

    /// <summary>Their directories.</summary>
    public IEnumerable<string> Runs => Status.Runs.Select(run => run.Directory);

    public int SeedCount => Status.SeedCount;

    public int Chunks => Status.Chunks;

    public int ChunksLeft => Status.ChunksLeft;

    public long StorageBytes => Status.StorageBytes;
}

/// <summary>Where an active job stands. The keys are those of its <see cref="JobStatus"/>.</summary>
internal sealed record ProgressEvent([property: JsonIgnore] JobStatus Status) : CommandEvent
{
    public double Progress => Status.Progress;

    public int ChunksLeft => Status.ChunksLeft;

    public double? CallsPerSecond => Status.CallsPerSecond;

    public double? SecondsLeft => Status.SecondsLeft;

    public string? Trouble => Status.Trouble;
}

/// <summary>A run has its scores, or has failed.</summary>
internal sealed record RunEvent([property: JsonIgnore] RunStatus Run) : CommandEvent
{
    public string Directory => Run.Directory;

    public int Nfe => Run.Nfe;

    public double NetworkCalls => Run.NetworkCalls;

    public int Count => Run.Count;

    public string? Error => Run.Error;

    public bool IsBadInput => Run.IsBadInput;

    /// <summary>Which runs are best is known only once all have ended, so that is left to the last event.</summary>
    public IEnumerable<MetricResult> Metrics => Run.Metrics.Select(scores => scores with { BestForCost = null });
}

/// <summary>The job has ended, and any result has been saved.</summary>
/// <param name="Out">The folder of the result. Null if none was saved.</param>
/// <param name="Signpost">A sentence that says where to look first.</param>
internal sealed record EndedEvent(
    [property: JsonIgnore] JobStatus Status,
    string? Out,
    [property: JsonIgnore] string? Signpost
) : CommandEvent
{
    public string Id => Status.Id;

    public JobPhase State => Status.State;

    public IReadOnlyList<RunStatus> Runs => Status.Runs;
}

/// <summary>Ctrl-C has stopped the command.</summary>
internal sealed record InterruptedEvent : CommandEvent;
