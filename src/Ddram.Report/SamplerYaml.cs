using Ddram.Sampling;
using Ddram.Sampling.Keys;

namespace Ddram.Report;

/// <summary>Writes resolved samplers back as the items of a job file's <c>sampler</c>.</summary>
internal static class SamplerYaml
{
    /// <summary>The lines of a list of maps. Neighbours that differ only in their steps become one sweep.</summary>
    public static IEnumerable<string> Lines(IEnumerable<SamplerOptions> samplers, NoiseRange model)
    {
        var sweeps = new List<List<SamplerOptions>>();
        foreach (var sampler in samplers)
        {
            var continues = sweeps.Count > 0 && sweeps[^1][0] with { Steps = sampler.Steps } == sampler;
            if (!continues)
            {
                sweeps.Add([]);
            }

            sweeps[^1].Add(sampler);
        }

        return sweeps.Select(sweep => $"  - {string.Join("\n    ", Entries(sweep, model))}");
    }

    /// <summary>The one sampler that each of these models resolves into its own.</summary>
    public static SamplerOptions Common(IReadOnlyList<(SamplerOptions Sampler, NoiseRange Model)> resolved)
    {
        var samplers = resolved.Select(each => each.Sampler).Distinct().ToList();
        if (samplers is [var only])
        {
            return only;
        }

        // Where the models differ, each has filled in a default of its own, and will do so again.
        var common = samplers[0];
        foreach (var key in SamplerKeys.All.Where(key => samplers.DistinctBy(key.Of).Count() > 1))
        {
            common = key.With(common, null);
        }

        // The range of σ may also differ because it was given, and each model cut it. They cut the widest to the same.
        var min = samplers.Min(sampler => sampler.SigmaMin);
        var max = samplers.Max(sampler => sampler.SigmaMax);
        SamplerOptions[] candidates =
        [
            common with
            {
                SigmaMin = min,
                SigmaMax = max,
            },
            common with
            {
                SigmaMin = min,
            },
            common with
            {
                SigmaMax = max,
            },
        ];
        return Array.Find(candidates, GivesTheSame) ?? common;

        bool GivesTheSame(SamplerOptions candidate) =>
            resolved.All(each => ResolveOrNull(candidate, each.Model) == each.Sampler);
    }

    private static SamplerOptions? ResolveOrNull(SamplerOptions sampler, NoiseRange model)
    {
        try
        {
            return new Sampler(sampler, model).Options;
        }
        catch (SamplerException)
        {
            return null;
        }
    }

    private static IEnumerable<string> Entries(List<SamplerOptions> sweep, NoiseRange model)
    {
        var sampler = sweep[0];
        foreach (var key in KeysToState(sampler, model))
        {
            var isSwept = key == SamplerKeys.Steps && sweep.Count > 1;
            var value = isSwept ? $"[{string.Join(", ", sweep.Select(key.Text))}]" : Value(key, sampler);
            yield return $"{key.Name}: {value}";
        }
    }

    /// <summary>
    /// Every key with an effect, so that the job means the same under a release with other defaults. A key with no
    /// effect is stated only if it is not at its default, since the job's id depends on it.
    /// </summary>
    private static IEnumerable<SamplerKey> KeysToState(SamplerOptions sampler, NoiseRange model)
    {
        IEnumerable<SamplerKey> keys = sampler.Table is null
            ? SamplerKeys.All
            : [SamplerKeys.Table, SamplerKeys.Guidance];
        return keys.Where(key => key.Of(sampler) is not null)
            .Where(key => key.IsUsedIn(sampler) || !KeyUse.IsAtDefault(key, sampler, model));
    }

    private static string? Value(SamplerKey key, SamplerOptions sampler)
    {
        switch (key.Values)
        {
            case KeyMap map:
                var stated = map.Keys.Where(inner => inner.Of(sampler) is not null);
                return $"{{{string.Join(", ", stated.Select(inner => $"{inner.ShortName}: {inner.Text(sampler)}"))}}}";
            case FileName:
                return RepeatJob.Quoted(key.Text(sampler) ?? "");
            default:
                return key.Text(sampler);
        }
    }
}
