using Ddram.Models;
using Ddram.Shared;
using Ddram.Shared.JobFiles;
using Ddram.Shared.Jobs;

namespace Ddram.Coordinator.Submission;

/// <summary>Inspects a request's files and resolves it into a job, so that every client gets the same checks, before any sampling.</summary>
internal static class JobResolver
{
    /// <exception cref="InputException">The job or one of its files has a mistake.</exception>
    public static async Task<Job> ResolveAsync(JobRequest request, SourceFiles sources)
    {
        var (file, denoiser) = await sources.ReadAsync(request.Model, stream =>
            Denoiser.Load(stream, ImportOptions.Named(request.Precision) with { KeepsWeights = false })
        );
        var model = new JobModel(file, denoiser.Shape, denoiser.NoiseRange);
        CheckAgainstModel(request, model, denoiser.Classes);

        var (resolver, metrics) = (new MetricResolver(model, denoiser.Target, sources), new List<Metric>());
        foreach (var metric in request.Metrics)
        {
            metrics.Add(await resolver.ResolveAsync(metric, request.Seeds.Count));
        }

        var save = request.Save ?? (model.MakesImages ? SaveFormat.Png : SaveFormat.Npy);
        var job = new Job(
            request.Name,
            model,
            request.Seeds.ToString(),
            request.Class,
            [],
            metrics,
            save,
            request.ChunkSize
        )
        {
            Precision = request.Precision,
        };
        var runs = await new RunResolver(request, sources).ResolveAsync(denoiser, guide: null, sampler =>
            SeriesHash(job, sampler)
        );
        job = job with { Runs = runs };
        CheckSize(job, request.Seeds);
        return job;
    }

    // Adding to this changes every chunk's name, unless the addition is null by default.
    private static string SeriesHash(Job job, Sampling.Sampler sampler) =>
        Json.Hash(
            new
            {
                Model = job.Model.File.Sha256,
                Sampler = sampler.Essentials,
                job.Class,
                job.Precision,
                Type = job.StoresBytes ? "uint8" : "float32",
                job.NumericsVersion,
            },
            32
        );

    private static void CheckAgainstModel(JobRequest request, JobModel model, int classes)
    {
        if (request.Class >= classes)
        {
            throw request.Model.Error(
                classes == 0
                    ? "it is not conditional. Remove 'class' from the job."
                    : $"its classes are 0 to {classes - 1}, and the job has 'class: {request.Class}'."
            );
        }

        if (request.Save == SaveFormat.Png && !model.MakesImages)
        {
            throw request.Model.Error(
                $"its samples are {string.Join(" x ", model.Shape)}, and 'save: png' needs images of 1 or 3 channels. Use 'save: npy'."
            );
        }
    }

    private static void CheckSize(Job job, SeedSet seeds)
    {
        var row =
            sizeof(float) * job.Metrics.Select(metric => (long)metric.StoredWidth).Append(job.Model.SampleSize).Max();
        if (Math.Min(job.ChunkSize, seeds.Count) * row > Limits.ChunkBytes)
        {
            throw new InputException(
                $"chunkSize: a chunk of {job.ChunkSize} would take more than {Limits.ChunkBytes >> 30} GB. Use at most {Limits.ChunkBytes / row}."
            );
        }

        if (
            seeds.Chunks(job.ChunkSize).Skip(Limits.Chunks / job.Runs.Count).Any()
            || job.Metrics.Sum(metric => metric.ReferenceImages) / job.ChunkSize > Limits.Chunks
        )
        {
            throw new InputException(
                $"chunkSize: {job.ChunkSize} cuts this job into more than {Limits.Chunks:N0} chunks, the limit. Use a larger one."
            );
        }
    }
}
