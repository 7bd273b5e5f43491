using System.Text.Json;
using Ddram.Jobs.Resolved;

namespace Ddram.Jobs.Conditionings;

/// <summary>All that the samples of one model in a job are conditioned on.</summary>
internal sealed class RunConditioning(Job job, JobModel model)
{
    public IReadOnlyList<Conditioning> Parts { get; } = [new ClassConditioning(job.Class, model.BalancedClasses)];

    public bool HasStrata => Strata([0]).Length > 0;

    /// <summary>The hash that names a run's chunks.</summary>
    /// <param name="decisive">All else that decides the samples. The parts' keys go after its key "sampler".</param>
    public string SeriesHash<T>(T decisive)
    {
        var keys = JsonSerializer.SerializeToNode(decisive, Json.Compact)!.AsObject();
        var place = keys.IndexOf("sampler");
        foreach (var (key, value) in Parts.SelectMany(part => part.HashShare()).Where(share => share.Value is not null))
        {
            place++;
            keys.Insert(place, key, JsonSerializer.SerializeToNode(value, Json.Compact));
        }

        return Json.Hash(keys, Series.HashLength);
    }

    /// <summary>
    /// For each seed, a number that it shares with those that are given the same values in turn. Empty where there are
    /// no such turns.
    /// </summary>
    public int[] Strata(IEnumerable<ulong> seeds) =>
        Parts.Select(part => part.Period()).OfType<int>().ToArray() is [var period]
            ? [.. seeds.Select(seed => (int)(seed % (ulong)period))]
            : [];
}
