using System.Globalization;
using Ddram.Sampling;

namespace Ddram.Coordinator.Submission;

/// <summary>Names runs, as in rmd-ou-nfe16. Where several would share a name, the keys in which they differ are added.</summary>
internal static class RunNames
{
    private static readonly Func<SamplerOptions, FormattableString>[] Details =
    [
        s => $"eta{s.Eta}",
        s => $"{s.Schedule}",
        s => $"{s.LinearFactor}",
        s => $"{s.Midpoint}",
        s => $"steps{s.Steps}",
        s => $"min{s.SigmaMin:G6}",
        s => $"max{s.SigmaMax:G6}",
        s => $"rho{s.Rho}",
        s => $"truncation{s.Truncation}",
        s => $"{(s.StopEarly == true ? "early" : "full")}",
        s => $"churn{s.Churn?.Amount}",
        s => $"from{s.Churn?.Min}",
        s => $"to{s.Churn?.Max?.ToString(CultureInfo.InvariantCulture) ?? "inf"}",
        s => $"noise{s.Churn?.Noise}",
    ];

    public static IEnumerable<string> For(IReadOnlyList<Sampler> samplers)
    {
        var varying = samplers
            .GroupBy(Stem)
            .ToDictionary(
                group => group.Key,
                group => Array.FindAll(Details, detail => group.DistinctBy(sampler => Say(detail, sampler)).Count() > 1)
            );
        var taken = new HashSet<string>();
        foreach (var sampler in samplers)
        {
            var name = string.Join(
                '-',
                varying[Stem(sampler)].Select(detail => Say(detail, sampler)).Prepend(Stem(sampler))
            );
            name = name[..Math.Min(name.Length, 120)];
            yield return Enumerable
                .Range(1, samplers.Count)
                .Select(copy => copy == 1 ? name : $"{name}-{copy}")
                .First(taken.Add);
        }
    }

    private static string Stem(Sampler sampler) =>
        $"{sampler.Options.Solver}-{sampler.Options.Process}-nfe{sampler.Nfe}";

    private static string Say(Func<SamplerOptions, FormattableString> detail, Sampler sampler) =>
        FormattableString.Invariant(detail(sampler.Options)).ToLowerInvariant();
}
