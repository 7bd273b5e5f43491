using Ddram.Sampling.Processes;

namespace Ddram.Sampling.Keys;

/// <summary>Which keys of a resolved sampler have an effect on its samples.</summary>
internal static class KeyUse
{
    /// <summary>
    /// The settings that decide the samples, with the others null. A run's chunks are named by their hash.
    /// </summary>
    public static SamplerOptions Essentials(SamplerOptions sampler)
    {
        // Renaming a table changes no sample.
        var essentials = sampler.Table is { } table ? sampler with { Table = table with { Name = "" } } : sampler;
        foreach (var key in SamplerKeys.All.Where(key => !key.IsUsedIn(sampler)))
        {
            essentials = key.With(essentials, null);
        }

        return essentials;
    }

    /// <summary>Those of the keys that a job gave which have no effect, whatever their values.</summary>
    /// <param name="given">Their names. Those inside a map count too, as <c>churn.amount</c> does.</param>
    public static IReadOnlyList<string> Ignored(SamplerOptions sampler, IReadOnlyCollection<string> given) =>
        [
            .. SamplerKeys
                .All.Where(key => given.Contains(key.Name) && IsIgnored(key, sampler, given))
                .Select(key => key.Name),
        ];

    /// <summary>Whether leaving the key out would give the same settings.</summary>
    public static bool IsAtDefault(SamplerKey key, SamplerOptions sampler, NoiseRange model) =>
        key.Of(sampler) is not { } value || value.Equals(key.DefaultIn(sampler, model));

    private static bool IsIgnored(SamplerKey key, SamplerOptions sampler, IReadOnlyCollection<string> given)
    {
        if (key.IsUsedIn(sampler))
        {
            return false;
        }

        // A job that says "amount: 0" or "scale: 1", most often as one point of a sweep, gets what it asked for.
        if (key.Values is KeyMap map && key.IsUsedBy(sampler.Solver))
        {
            return !given.Contains(map.Keys[0].Name);
        }

        if (key == SamplerKeys.Process && !given.Contains(SamplerKeys.Schedule.Name))
        {
            return !ChoseTheSchedule(sampler);
        }

        return true;
    }

    /// <summary>A solver that has no use for the process may still take its default schedule from it.</summary>
    private static bool ChoseTheSchedule(SamplerOptions sampler)
    {
        var usual = ProcessKind.All.Find((string?)SamplerKeys.Process.Default)?.Schedule;
        return sampler.Schedule != usual && sampler.Schedule == ProcessKind.All.Find(sampler.Process)?.Schedule;
    }
}
