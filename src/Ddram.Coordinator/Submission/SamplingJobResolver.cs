using Ddram.Models;
using Ddram.Sampling;
using Ddram.Shared;
using Ddram.Shared.JobFiles;
using Ddram.Shared.Jobs;

namespace Ddram.Coordinator.Submission;

/// <summary>Resolves a job that samples a model.</summary>
internal static class SamplingJobResolver
{
    public static async Task<Job> ResolveAsync(SamplingRequest request, SourceFiles sources)
    {
        var inspectOnly = ImportOptions.Named(request.Precision) with { KeepsWeights = false };
        var (file, denoiser) = await sources.ReadAsync(request.Model, stream => Denoiser.Load(stream, inspectOnly));
        var model = new JobModel(file, denoiser.Shape, denoiser.NoiseRange);
        CheckAgainstModel(request, model, denoiser.Classes);

        var chunkSize = request.ChunkSize ?? ChunkSizes.Usual;
        var samples = new ModelSamples(model, denoiser.Target, request.Seeds.Count);
        var metrics = new MetricResolver([samples], new SetInspector(sources, chunkSize), sources);
        var save = request.Save ?? (model.MakesImages ? SaveFormat.Png : SaveFormat.Npy);
        var resolvedMetrics = await metrics.ResolveAsync(request.Metrics);
        var job = new Job(
            request.Name,
            model,
            request.Seeds.ToString(),
            request.Class,
            [],
            resolvedMetrics,
            save,
            chunkSize
        )
        {
            Precision = request.Precision,
            Statistics = await metrics.ResolveAsync(request.Statistics),
        };

        var runs = await new RunResolver(request, sources).ResolveAsync(denoiser, guide: null, sampler =>
            SeriesHash(job, model, sampler)
        );
        return job with { Runs = runs };
    }

    // Adding to this changes every chunk's name, unless the addition is null by default.
    private static string SeriesHash(Job job, JobModel model, Sampler sampler)
    {
        var decisive = new
        {
            Model = model.File.Sha256,
            Sampler = sampler.Essentials,
            job.Class,
            job.Precision,
            Type = job.StoresBytesOf(model) ? "uint8" : "float32",
            job.NumericsVersion,
        };
        return Json.Hash(decisive, Series.HashLength);
    }

    private static void CheckAgainstModel(SamplingRequest request, JobModel model, int classes)
    {
        if (request.Class is not null && classes == 0)
        {
            throw request.Model.Error("it is not conditional. Remove 'class' from the job.");
        }

        if (request.Class >= classes)
        {
            throw request.Model.Error($"its classes are 0 to {classes - 1}, and the job has 'class: {request.Class}'.");
        }

        if (request.Save == SaveFormat.Png && !model.MakesImages)
        {
            throw request.Model.Error(
                $"its samples are {string.Join(" x ", model.Shape)}, "
                    + "and 'save: png' needs images of 1 or 3 channels. Use 'save: npy'."
            );
        }
    }
}
