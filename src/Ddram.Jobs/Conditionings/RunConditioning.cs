using System.Numerics;
using System.Text.Json;
using Ddram.Jobs.Resolved;

namespace Ddram.Jobs.Conditionings;

/// <summary>All that the samples of one model in a job are conditioned on.</summary>
internal sealed class RunConditioning(Job job, JobModel model)
{
    public IReadOnlyList<Conditioning> Parts { get; } =
    [
        .. new Conditioning?[]
        {
            new ClassConditioning(job.Class, model.BalancedClasses),
            job.Conditions,
        }.OfType<Conditioning>(),
    ];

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
    public int[] Strata(IEnumerable<ulong> seeds)
    {
        // The values of all the parts together repeat at the least common multiple of their periods.
        var periods = Parts.Select(part => part.Period()).OfType<int>().ToList();
        var period = periods.Aggregate(BigInteger.One, (all, one) =>
            all * one / BigInteger.GreatestCommonDivisor(all, one)
        );

        // In a longer period than any job has seeds, nearly every sample would be alone in its stratum.
        if (periods.Count == 0 || period > int.MaxValue)
        {
            return [];
        }

        var length = (ulong)period;
        return [.. seeds.Select(seed => (int)(seed % length))];
    }
}
