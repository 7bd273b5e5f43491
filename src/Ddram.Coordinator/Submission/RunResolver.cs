using Ddram.Models;
using Ddram.Models.Fusion;
using Ddram.Sampling;
using Ddram.Sampling.Steps;
using Ddram.Shared;
using Ddram.Shared.JobFiles;
using Ddram.Shared.Jobs;
using Ddram.Shared.Tables;

namespace Ddram.Coordinator.Submission;

/// <summary>Resolves a job's samplers against a model, and reads the tables that they name.</summary>
internal sealed class RunResolver(SamplingRequest request, SourceFiles sources)
{
    // Where random midpoints decide whether a call is guided, the mean is taken over at most this many of the seeds.
    private const int MostSeedsCounted = 1 << 16;

    private readonly Dictionary<string, (StoredFile File, SamplingPlan Plan)> _tables = [];

    /// <param name="guide">The model's second network, if it has one.</param>
    /// <param name="seriesOf">Gives the hash that names a sampler's chunks.</param>
    /// <exception cref="InputException">A sampler or its table has a mistake.</exception>
    public async Task<List<Run>> ResolveAsync(Denoiser denoiser, Denoiser? guide, Func<Sampler, string> seriesOf)
    {
        var samplers = new List<Sampler>();
        foreach (var asked in request.Samplers)
        {
            samplers.Add(await SamplerAsync(asked, denoiser, guide));
        }

        var runs = new List<Run>();
        foreach (var (asked, sampler, name) in request.Samplers.Zip(samplers, RunNames.For(samplers)))
        {
            runs.Add(
                new Run(sampler.Options, sampler.Nfe, $"runs/{name}", seriesOf(sampler))
                {
                    NetworkCalls = NetworkCalls(sampler),
                    Ignored = asked.IgnoredBy(sampler),
                }
            );
        }

        return runs;
    }

    private async Task<Sampler> SamplerAsync(SamplerRequest asked, Denoiser denoiser, Denoiser? guide)
    {
        var sampler = asked.Table is null
            ? asked.Resolve(denoiser.NoiseRange)
            : await OfTableAsync(asked.Table, asked.Options.Guidance);
        try
        {
            GuidanceChecks.Check(sampler, denoiser, guide);
            return sampler;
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

        return sampler.Nfe + sampler.Plan.CallsWithin(guidance.Window, [.. request.Seeds.All.Take(MostSeedsCounted)]);
    }
}
