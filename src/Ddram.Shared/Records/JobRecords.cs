using System.Collections.Concurrent;
using Ddram.Jobs;
using Ddram.Jobs.Resolved;
using Ddram.Shared.Storage;

namespace Ddram.Shared.Records;

/// <summary>Jobs and their states in the store.</summary>
internal sealed class JobRecords(IStore store, Reservations reservations)
{
    // Jobs take turns, so a cache that cannot hold all the active ones is of no use. It is bounded by what they take.
    private const long CachedLayoutBytes = 64 << 20;

    private readonly ConcurrentDictionary<string, JobLayout> _layouts = [];
    private long _layoutBytes;

    /// <summary>Stores the job's record, or mends it. The job exists only once it has a state as well.</summary>
    public async Task<JobLayout> AddAsync(Job job, CancellationToken cancellation)
    {
        var layout = new JobLayout(job);
        await WriteUnlessSoundAsync(layout, cancellation);
        await NotesRecords.WriteAsync(store, layout, cancellation);
        return layout;
    }

    public Task<JobNotes> NotesAsync(JobLayout layout, CancellationToken cancellation) =>
        NotesRecords.ReadAsync(store, layout, cancellation);

    /// <summary>The job with its state, or null if there is no such job.</summary>
    /// <exception cref="UnreadableObjectException">One of its two records cannot be used.</exception>
    public async Task<StoredJob?> FindAsync(string id, CancellationToken cancellation)
    {
        var state = await StateAsync(id, cancellation);
        return state is null ? null : await WithLayoutAsync(id, state, cancellation);
    }

    /// <summary>Null unless the job is active. The record of any other job is not read.</summary>
    public async Task<StoredJob?> FindActiveAsync(string id, CancellationToken cancellation)
    {
        var state = await StateAsync(id, cancellation);
        return state?.Value.Phase == JobPhase.Active ? await WithLayoutAsync(id, state, cancellation) : null;
    }

    /// <summary>Reads neither record, so it also answers for a job that is damaged.</summary>
    public async Task<bool> ExistsAsync(string id, CancellationToken cancellation) =>
        Job.IsId(id) && await store.FindAsync(Keys.State(id), cancellation) is not null;

    public async Task<JobLayout?> LayoutAsync(string id, CancellationToken cancellation)
    {
        if (_layouts.TryGetValue(id, out var cached))
        {
            return cached;
        }

        if (!Job.IsId(id) || await ReadJobAsync(id, cancellation) is not { } job)
        {
            return null;
        }

        var layout = new JobLayout(id, job.Value);
        var bytes = RoughBytes(layout);
        var total = Interlocked.Add(ref _layoutBytes, bytes);
        if (total > CachedLayoutBytes)
        {
            _layouts.Clear();
            Interlocked.Exchange(ref _layoutBytes, bytes);
        }

        return _layouts.GetOrAdd(id, layout);
    }

    public async Task<Versioned<JobState>?> StateAsync(string id, CancellationToken cancellation)
    {
        if (!Job.IsId(id))
        {
            return null;
        }

        return await store.ReadRecordAsync<JobState>(Keys.State(id), state => state.Round >= 1, cancellation);
    }

    /// <summary>Every job's id, with the version and time of its state.</summary>
    public IAsyncEnumerable<ListedJob> ListAsync(CancellationToken cancellation) =>
        store
            .ListAsync(Keys.States, cancellation)
            .Select(entry => new ListedJob(entry.Key[Keys.States.Length..], entry.Version, entry.Modified))
            .Where(job => Job.IsId(job.Id));

    /// <summary>Applies a change to the latest state, and again if someone else got there first.</summary>
    /// <param name="change">Gives the new state, or null to leave it as it is.</param>
    public async Task ChangeStateAsync(string id, Func<JobState, JobState?> change, CancellationToken cancellation)
    {
        while (await StateAsync(id, cancellation) is { } current)
        {
            var next = change(current.Value);
            if (next is null || await TryWriteStateAsync(id, next, current.Version, cancellation))
            {
                return;
            }
        }
    }

    /// <param name="version">The version that it replaces, or null for a job's first state.</param>
    /// <returns>False if someone else changed the state first.</returns>
    public Task<bool> TryWriteStateAsync(string id, JobState state, string? version, CancellationToken cancellation)
    {
        var revised = state with { Revision = store.VersionsFollowContent ? (state.Revision ?? 0) + 1 : null };
        return store.TryWriteAsync(Keys.State(id), Json.Write(revised), version, cancellation);
    }

    /// <summary>
    /// The state goes first, since a job without one does not exist. The job's own record and its notes are left to the
    /// garbage collector: someone may be sending the job again just now, and have found them there.
    /// </summary>
    public async Task DeleteAsync(string id, CancellationToken cancellation)
    {
        await store.DeleteAsync(Keys.State(id), cancellation);
        await store.DeleteFolderAsync(Keys.JobFolder(id), cancellation, Keys.Job(id), Keys.Notes(id));
    }

    // Runs share their lists of chunks.
    private static long RoughBytes(JobLayout layout)
    {
        const long OfSeries = 4096;
        const long OfChunk = 256;
        var chunks = layout.Series.Select(series => series.Chunks).Distinct().Sum(list => list.Count);
        return (OfSeries * layout.Series.Count) + (OfChunk * chunks);
    }

    private async Task WriteUnlessSoundAsync(JobLayout layout, CancellationToken cancellation)
    {
        var key = Keys.Job(layout.Id);
        if (!await reservations.TryReserveAsync(key, cancellation))
        {
            await store.CreateAsync(key, Json.Write(layout.Job), cancellation);
            return;
        }

        try
        {
            await ReadJobAsync(layout.Id, cancellation);
        }
        catch (DamagedRecordException)
        {
            await store.OverwriteAsync(key, Json.Write(layout.Job), cancellation);
        }
    }

    private async Task<StoredJob?> WithLayoutAsync(string id, Versioned<JobState> state, CancellationToken cancellation)
    {
        if (await LayoutAsync(id, cancellation) is { } layout)
        {
            return new StoredJob(layout, state);
        }

        // Deleting a job removes its state first. So if the state is still there, the record has been lost.
        if (await ExistsAsync(id, cancellation))
        {
            throw new DamagedRecordException(Keys.Job(id), version: null);
        }

        return null;
    }

    // A job's id is its hash, so any damage to its record shows.
    private async Task<Versioned<Job>?> ReadJobAsync(string id, CancellationToken cancellation)
    {
        var key = Keys.Job(id);
        var stored = await store.ReadRecordAsync<Job>(key, job => Json.Hash(job, Job.IdLength) == id, cancellation);
        var isTooNew = stored?.Value.NeedsRelease > Version.Parse(Versions.Product);
        return isTooNew ? throw new LaterVersionException($"The store's object {key}") : stored;
    }
}

internal sealed record StoredJob(JobLayout Layout, Versioned<JobState> State)
{
    public string Id => Layout.Id;

    public int Round => State.Value.Round;
}

internal sealed record ListedJob(string Id, string StateVersion, DateTimeOffset Modified);
