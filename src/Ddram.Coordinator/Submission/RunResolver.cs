using Ddram.Jobs;
using Ddram.Jobs.JobFiles;
using Ddram.Jobs.Resolved;
using Ddram.Jobs.Tables;
using Ddram.Models.Fusion;
using Ddram.Sampling;
using Ddram.Sampling.Solvers;
using Ddram.Sampling.Steps;

namespace Ddram.Coordinator.Submission;

/// <summary>Resolves a job's samplers against a model, and reads the tables that they name.</summary>
internal sealed class RunResolver(SamplingRequest request, SourceFiles sources)
{
    // Where random midpoints decide whether a call is guided, the mean is taken over at most this many of the seeds.
    private const int MostSeedsCounted = 1 << 16;

    private readonly Dictionary<string, (StoredFile File, SamplingPlan Plan)> _tables = [];
    private readonly List<string> _warnings = [];
    private ulong[]? _countedSeeds;

    /// <summary>On the samplers resolved so far, each sentence once.</summary>
    public IEnumerable<string> Warnings => _warnings.Distinct();

    /// <param name="seriesOf">Gives the hash that names a sampler's chunks.</param>
    /// <exception cref="InputException">A sampler or its table has a mistake.</exception>
    public async Task<List<Run>> ResolveAsync(InspectedModel model, Func<Sampler, string> seriesOf)
    {
        var label = model.Resolved.Label;
        var unnamed = new List<Run>();
        foreach (var asked in request.Samplers)
        {
            // A sampler holds all its levels, so it is let go before the next is made.
            var sampler = await SamplerAsync(asked, model);
            if (sampler.Warning is { } warning)
            {
                _warnings.Add(warning);
            }

            unnamed.Add(
                new Run(sampler.Options, sampler.Nfe, Directory: "", seriesOf(sampler))
                {
                    Model = label is null ? null : model.Resolved,
                    NetworkCalls = NetworkCalls(sampler),
                    Ignored = asked.IgnoredBy(sampler),
                }
            );
        }

        // No sampler's name has an underscore, so two runs of different models cannot share a name.
        var prefix = label is null ? "runs/" : $"runs/{label}_";
        var names = RunNames.For([.. unnamed.Select(run => (run.Sampler, run.Nfe))]);
        return [.. unnamed.Zip(names, (run, name) => run with { Directory = prefix + name })];
    }

    private async Task<Sampler> SamplerAsync(SamplerRequest asked, InspectedModel model)
    {
        var ofTable = asked.Table is null ? null : await OfTableAsync(asked.Table, asked.Options.Guidance);
        try
        {
            var sampler = ofTable ?? asked.Resolve(model.Network.NoiseRange);
            CheckGuidance(asked, sampler, model);
            sources.Need(Releases.Latest(sampler.FollowsSchedulerSince));
            return sampler;
        }
        catch (InputException error) when (model.Resolved.Label is not null)
        {
            throw new InputException($"{error.Problem} The model is '{model.Request.Network.Name}'.", error.Line)
            {
                Key = error.Key,
            };
        }
    }

    private static void CheckGuidance(SamplerRequest asked, Sampler sampler, InspectedModel model)
    {
        try
        {
            MeanFlow.Check(sampler.Options, model.Network.NoiseRange);
            GuidanceChecks.Check(sampler, model.Network, model.Guide, model.Network.HasNullClass);
        }
        catch (SamplerException error)
        {
            throw asked.Blame(error);
        }
    }

    private async Task<Sampler> OfTableAsync(Source source, Guidance? guidance)
    {
        if (!_tables.TryGetValue(source.Text, out var table))
        {
            table = await sources.ReadAsync(source, TableReader.Read);
            _tables.Add(source.Text, table);
        }

        return new Sampler(new TableFile(table.File.Name, table.File.Sha256), table.Plan, guidance);
    }

    private double? NetworkCalls(Sampler sampler)
    {
        if (sampler.Guidance is not { } guidance)
        {
            return null;
        }

        _countedSeeds ??= [.. request.Seeds.All.Take(MostSeedsCounted)];
        return sampler.Nfe + sampler.CallsWithin(guidance.Window, _countedSeeds);
    }
}
