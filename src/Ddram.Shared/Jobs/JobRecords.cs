using System.Collections.Concurrent;
using System.Globalization;
using Ddram.Shared.Storage;

namespace Ddram.Shared.Jobs;

/// <summary>Jobs, their states and their outcomes in the store.</summary>
internal sealed class JobRecords(IStore store)
{
    private const int CachedLayouts = 64;

    private readonly ConcurrentDictionary<string, JobLayout> _layouts = [];

    public async Task<JobLayout> AddAsync(Job job, CancellationToken cancellation)
    {
        var layout = new JobLayout(job);
        await store.CreateAsync(Keys.Job(layout.Id), Json.Write(job), cancellation);
        await IgnoredKeys.WriteAsync(store, layout, cancellation);
        return layout;
    }

    public Task<IgnoredKeys> IgnoredAsync(JobLayout layout, CancellationToken cancellation) =>
        IgnoredKeys.ReadAsync(store, layout, cancellation);

    public async Task<JobLayout?> FindAsync(string id, CancellationToken cancellation)
    {
        if (_layouts.TryGetValue(id, out var cached))
        {
            return cached;
        }

        if (!Job.IsId(id) || await store.ReadJsonAsync<Job>(Keys.Job(id), cancellation) is not { } job)
        {
            return null;
        }

        if (_layouts.Count >= CachedLayouts)
        {
            _layouts.Clear();
        }

        return _layouts[id] = new JobLayout(id, job.Value);
    }

    public async Task<Versioned<JobState>?> StateAsync(string id, CancellationToken cancellation) =>
        Job.IsId(id) ? await store.ReadJsonAsync<JobState>(Keys.State(id), cancellation) : null;

    /// <summary>Every job's id, with the version of its state.</summary>
    public IAsyncEnumerable<Versioned<string>> ListAsync(CancellationToken cancellation) =>
        store
            .ListAsync(Keys.States, cancellation)
            .Select(entry => new Versioned<string>(entry.Key[Keys.States.Length..], entry.Version))
            .Where(job => Job.IsId(job.Value));

    /// <summary>Applies <paramref name="change"/> to the latest state, again if someone else got there first. A null from it changes nothing.</summary>
    public async Task ChangeStateAsync(string id, Func<JobState?, JobState?> change, CancellationToken cancellation)
    {
        while (await StateAsync(id, cancellation) is var current && change(current?.Value) is { } next)
        {
            if (
                current is null
                    ? await store.CreateAsync(Keys.State(id), Json.Write(next), cancellation)
                    : await ReplaceStateAsync(id, next, current.Version, cancellation)
            )
            {
                return;
            }
        }
    }

    public Task<bool> ReplaceStateAsync(string id, JobState next, string version, CancellationToken cancellation) =>
        store.ReplaceAsync(Keys.State(id), Json.Write(next), version, cancellation);

    /// <summary>The state goes first, since a job without one does not exist.</summary>
    public async Task DeleteAsync(string id, CancellationToken cancellation)
    {
        await store.DeleteAsync(Keys.State(id), cancellation);
        await store.DeleteAllAsync(store.ListAsync(Keys.JobFolder(id), cancellation), cancellation);
    }

    /// <summary>A result stands for good, and a failure for its round.</summary>
    public Task AddOutcomeAsync(string id, int round, int series, Outcome outcome, CancellationToken cancellation) =>
        store.CreateAsync(
            (outcome.Error is null ? Keys.Results(id) : Keys.Failures(id, round)) + series,
            Json.Write(outcome),
            cancellation
        );

    public async Task<bool> HasFailedAsync(string id, int round, int series, CancellationToken cancellation) =>
        await store.FindAsync(Keys.Failures(id, round) + series, cancellation) is not null;

    public async Task<bool> HasOutcomeAsync(string id, int round, int series, CancellationToken cancellation) =>
        await store.FindAsync(Keys.Results(id) + series, cancellation) is not null
        || await HasFailedAsync(id, round, series, cancellation);

    public Task ForgetResultAsync(string id, int series, CancellationToken cancellation) =>
        store.DeleteAsync(Keys.Results(id) + series, cancellation);

    /// <summary>The outcomes by series, but for those that the caller has.</summary>
    public async Task<Dictionary<int, Outcome>> OutcomesAsync(
        string id,
        int round,
        IReadOnlySet<int>? known,
        CancellationToken cancellation
    )
    {
        var outcomes = new Dictionary<int, Outcome>();
        foreach (var prefix in new[] { Keys.Failures(id, round), Keys.Results(id) })
        {
            await foreach (var entry in store.ListAsync(prefix, cancellation))
            {
                if (
                    int.TryParse(entry.Key.AsSpan(prefix.Length), CultureInfo.InvariantCulture, out var series)
                    && known?.Contains(series) != true
                    && await store.ReadJsonAsync<Outcome>(entry.Key, cancellation) is { } outcome
                )
                {
                    outcomes[series] = outcome.Value;
                }
            }
        }

        return outcomes;
    }
}
