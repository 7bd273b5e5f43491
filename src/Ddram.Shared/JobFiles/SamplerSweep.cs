using Ddram.Sampling;
using Ddram.Sampling.Processes;
using Ddram.Sampling.Schedules;
using Ddram.Sampling.Solvers;

namespace Ddram.Shared.JobFiles;

/// <summary>Turns one map under <c>sampler</c> into samplers. A list sweeps, and the last key varies fastest.</summary>
internal static class SamplerSweep
{
    private static readonly OrderedDictionary<
        string,
        Func<SamplerOptions, Field, IEnumerable<SamplerOptions>>
    > SamplerKeys = new()
    {
        ["solver"] = (s, f) => [s with { Solver = f.Choice(Solver.All.Names) }],
        ["process"] = (s, f) => [s with { Process = f.Choice(ProcessKind.All.Names) }],
        ["schedule"] = (s, f) => [s with { Schedule = f.Choice(Schedule.All.Names) }],
        ["steps"] = (s, f) => [s with { Steps = f.Integer(1, Sampler.MaxSteps) }],
        ["nfe"] = (s, f) => [s with { Nfe = f.Integer(1, Sampler.MaxSteps) }],
        ["sigmaMin"] = (s, f) => [s with { SigmaMin = f.Number() }],
        ["sigmaMax"] = (s, f) => [s with { SigmaMax = f.Number() }],
        ["rho"] = (s, f) => [s with { Rho = f.Number() }],
        ["eta"] = (s, f) => [s with { Eta = f.Number() }],
        ["linearFactor"] = (s, f) => [s with { LinearFactor = f.Choice(LinearFactor.All.Names) }],
        ["midpoint"] = (s, f) => [s with { Midpoint = f.Choice(RandomizedMidpoint.Laws.Names) }],
        ["truncation"] = (s, f) => [s with { Truncation = f.Number() }],
        ["stopEarly"] = (s, f) => [s with { StopEarly = f.Flag() }],
        ["churn"] = (s, f) => Churns(f).Select(churn => s with { Churn = churn }),
    };

    private static readonly OrderedDictionary<string, Func<Churn, Field, IEnumerable<Churn>>> ChurnKeys = new()
    {
        ["amount"] = (c, f) => [c with { Amount = f.Number() }],
        ["min"] = (c, f) => [c with { Min = f.Number() }],
        ["max"] = (c, f) => [c with { Max = double.IsFinite(f.Number()) ? f.Number() : null }],
        ["noise"] = (c, f) => [c with { Noise = f.Number() }],
    };

    public static IEnumerable<string> Keys => SamplerKeys.Keys;

    public static IEnumerable<SamplerRequest> Expand(YamlNode node)
    {
        var section = new Section(node, "a sampler", SamplerKeys.Keys);
        var lines = section.Fields.ToDictionary(field => field.Key, field => field.Node.Line);
        if (section["churn"]?.Node is YamlMap churn)
        {
            new Section(churn, "churn", ChurnKeys.Keys).Fields.ForEach(field =>
                lines[$"churn.{field.Key}"] = field.Node.Line
            );
        }

        return Sweep(new SamplerOptions(), section, SamplerKeys).Select(options => new SamplerRequest(options, LineOf));

        long LineOf(string key) => lines.GetValueOrDefault(key, lines.GetValueOrDefault(key.Split('.')[0], node.Line));
    }

    private static IEnumerable<Churn> Churns(Field field) =>
        Sweep(new Churn(), new Section(field.Node, "churn", ChurnKeys.Keys), ChurnKeys);

    // Lazy, so that a sweep past the limit on runs is refused before it is built.
    private static IEnumerable<T> Sweep<T>(
        T start,
        Section section,
        OrderedDictionary<string, Func<T, Field, IEnumerable<T>>> keys
    ) =>
        section.Fields.Aggregate((IEnumerable<T>)[start], (settings, field) =>
            field.Items is [_, ..] items
                ? settings.SelectMany(setting => items.SelectMany(item => keys[field.Key](setting, item)))
                : throw field.Error("the list is empty. Give at least one value, or leave the key out.")
        );
}
