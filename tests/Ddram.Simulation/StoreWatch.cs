using System.Text.Json;
using Ddram.Jobs;
using Ddram.Shared.Records;
using Ddram.Shared.Storage;

namespace Ddram.Simulation;

/// <summary>Checks every change of the store as it happens.</summary>
internal sealed class StoreWatch(World world, IReadOnlyList<FaultlessResult> jobs)
{
    private readonly Dictionary<string, DateTimeOffset> _existsSince = [];
    private readonly Dictionary<string, JobState> _states = [];

    /// <summary>What takes an object's place when it is damaged.</summary>
    public static byte[] Damage { get; } = "damaged"u8.ToArray();

    /// <summary>When the collection of garbage began, for the calls that are part of one.</summary>
    public AsyncLocal<DateTimeOffset?> CollectionStart { get; } = new();

    public bool AnyJobIsActive => _states.Values.Any(state => state.Phase == JobPhase.Active);

    public void Check(string key, byte[]? old, byte[]? next)
    {
        if (key.StartsWith(Keys.States, StringComparison.Ordinal))
        {
            NoteState(key[Keys.States.Length..], next);
        }
        else if (next is null && old != Damage)
        {
            CheckDeletion(key);
        }
    }

    private void NoteState(string id, byte[]? content)
    {
        if (content is null)
        {
            _existsSince.Remove(id);
            _states.Remove(id);
            return;
        }

        var next = JsonSerializer.Deserialize<JobState>(content, Json.Compact)!;
        world.Log($"the job {id} is {next.Phase} in round {next.Round}");
        if (_states.GetValueOrDefault(id) is { Phase: JobPhase.Active } old)
        {
            world.Require(next.Round == old.Round, $"the active job {id} began a new round, and forgot its failures");
        }

        _existsSince.TryAdd(id, world.Now);
        _states[id] = next;
    }

    private void CheckDeletion(string key)
    {
        foreach (var job in jobs.Where(job => _existsSince.ContainsKey(job.Id)))
        {
            // A job that comes during a collection may lose a chunk of a deleted job, which it then makes again.
            var isLeftOver =
                key.StartsWith(Keys.Chunks, StringComparison.Ordinal) && _existsSince[job.Id] >= CollectionStart.Value;
            var isWanted = job.Objects.Contains(key) || key == Keys.Job(job.Id);
            world.Require(!isWanted || isLeftOver, $"{key} was deleted, and the job {job.Id} wants it");
        }
    }
}
