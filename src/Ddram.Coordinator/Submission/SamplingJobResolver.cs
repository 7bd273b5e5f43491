using Ddram.Jobs.Conditionings;
using Ddram.Jobs.JobFiles;
using Ddram.Jobs.Resolved;
using Ddram.Sampling;

namespace Ddram.Coordinator.Submission;

/// <summary>Resolves a job that samples one or more models.</summary>
internal static class SamplingJobResolver
{
    public static async Task<Job> ResolveAsync(SamplingRequest request, SourceFiles sources)
    {
        var conditions = await GivenConditions.ReadAsync(request, sources);
        var models = await InspectModelsAsync(request, conditions, sources);
        var chunkSize = request.ChunkSize ?? ChunkSizes.Default(request, models);
        var samples = models.Select(model => new ModelSamples(
            model.Resolved,
            model.Network.Target,
            request.Seeds.Count
        ));
        var sets = new SetInspector(sources, chunkSize);
        var metrics = new MetricResolver([.. samples], sets, sources);
        var allMakeImages = models.All(model => model.Resolved.MakesImages);
        var save = request.Save ?? (allMakeImages ? SaveFormat.Png : SaveFormat.Npy);
        var resolvedMetrics = await metrics.ResolveAsync(request.Metrics);
        var job = new Job(
            request.Name,
            models is [var only] ? only.Resolved : null,
            request.Seeds.ToString(),
            request.Class,
            Runs: [],
            resolvedMetrics,
            save,
            chunkSize
        )
        {
            Precision = request.Precision,
            Conditions = conditions?.Resolved,
            Statistics = await metrics.ResolveAsync(request.Statistics),
            Warnings = ModelChecks.Warnings(request, models),
        };

        // Runs are dispatched in their order. With each model's together, a worker loads that model once.
        var runResolver = new RunResolver(request, sources);
        var runs = new List<Run>();
        foreach (var model in models)
        {
            runs.AddRange(await runResolver.ResolveAsync(model, sampler => SeriesHash(job, model.Resolved, sampler)));
        }

        return job with
        {
            Runs = runs,
            Warnings = [.. job.Warnings, .. runResolver.Warnings],
        };
    }

    private static async Task<List<InspectedModel>> InspectModelsAsync(
        SamplingRequest request,
        GivenConditions? conditions,
        SourceFiles sources
    )
    {
        var inspector = new ModelInspector(sources, request.Precision, conditions?.Names);
        var models = new List<InspectedModel>();
        foreach (var (asked, label) in request.Models.Zip(SourceNames.OfModels(request.Models)))
        {
            var model = await inspector.InspectAsync(asked);
            GivenConditions.Check(conditions, model);
            ModelChecks.Check(request, model);
            sources.Need(model.Graphs.Since);
            var resolved = model.Resolved with
            {
                Label = request.Models.Count > 1 ? label : null,
                NoiseRange = WithoutUnusedKeys(model.Resolved.NoiseRange, request),
                BalancedClasses = request.BalancesClasses ? model.Network.Classes : null,
            };
            models.Add(model with { Resolved = resolved });
        }

        return models;
    }

    /// <summary>Only ddim heeds where a scheduler ends, so that stays out of every other job's id.</summary>
    private static NoiseRange WithoutUnusedKeys(NoiseRange range, SamplingRequest request) =>
        range.Scheduler is { } scheduler && request.Samplers.All(sampler => sampler.Options.Solver != "ddim")
            ? range with
            {
                Scheduler = scheduler with { EndsAtLowestLevel = null },
            }
            : range;

    // Adding to this changes every chunk's name, unless the addition is null by default.
    private static string SeriesHash(Job job, JobModel model, Sampler sampler)
    {
        var decisive = model.Decisive(usesGuide: sampler.Guidance is not null);
        decisive["sampler"] = sampler.Essentials;
        decisive["followsSchedulerSince"] = sampler.FollowsSchedulerSince;
        decisive["precision"] = job.Precision;
        decisive["type"] = job.StoresBytesOf(model) ? "uint8" : "float32";
        decisive["numericsVersion"] = job.NumericsVersion;
        var used = new OrderedDictionary<string, object?>(decisive.Where(key => key.Value is not null));
        return new RunConditioning(job, model).SeriesHash(used);
    }
}
