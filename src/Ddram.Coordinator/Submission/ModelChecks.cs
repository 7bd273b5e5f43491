using Ddram.Jobs;
using Ddram.Jobs.JobFiles;
using Ddram.Jobs.Resolved;
using Ddram.Models;
using Ddram.Sampling.Conventions;

namespace Ddram.Coordinator.Submission;

/// <summary>Holds a job's keys against one of its models.</summary>
internal static class ModelChecks
{
    /// <exception cref="InputException">The job asks for what the model cannot give.</exception>
    public static void Check(SamplingRequest request, InspectedModel model)
    {
        var problem = ClassProblem(request, model.Network) ?? ImageProblem(request, model);
        if (problem is not null)
        {
            throw model.Request.Network.Error(problem);
        }
    }

    /// <summary>
    /// What does not stop the job, and its user should know. Each begins with the files that it is about.
    /// </summary>
    public static List<string> Warnings(SamplingRequest request, IReadOnlyList<InspectedModel> models)
    {
        var findings = models.SelectMany(model => FindingsOn(request, model)).Distinct();
        return [.. findings.GroupBy(finding => finding.Text, finding => finding.File).Select(Sentence)];
    }

    private static string? ClassProblem(SamplingRequest request, Denoiser network)
    {
        if ((request.Class is not null || request.BalancesClasses) && network.Classes == 0)
        {
            return "it is not conditional. Remove 'class' from the job.";
        }

        if (request.Class is null && !network.StatesClasses)
        {
            return "it takes a class, and does not say how many there are. Give the model's 'classes', "
                + "or one class by its number, as in 'class: 0'.";
        }

        if (request.Class >= network.Classes)
        {
            return $"its classes are 0 to {network.Classes - 1}, and the job has 'class: {request.Class}'.";
        }

        return null;
    }

    private static string? ImageProblem(SamplingRequest request, InspectedModel model)
    {
        var isScored = request.Metrics.Count > 0 || request.Statistics is not null;
        var savesPictures = request.Save is not (null or SaveFormat.Npy or SaveFormat.None);
        if (model is { Resolved.HoldsLatents: true, Network.Latents: { } latents } && (isScored || savesPictures))
        {
            return $"it samples latents, and only images can be {(isScored ? "scored" : "saved as pictures")}. "
                + $"Give the model a 'decoder': {latents.DecoderName}";
        }

        if (savesPictures && !model.Resolved.MakesImages)
        {
            var format = $"{request.Save}".ToLowerInvariant();
            return $"its samples are {string.Join(" x ", model.Resolved.Shape)}, "
                + $"and 'save: {format}' needs images of 1 or 3 channels. Use 'save: npy'.";
        }

        return null;
    }

    private static IEnumerable<(string File, string Text)> FindingsOn(SamplingRequest request, InspectedModel model)
    {
        foreach (var warning in model.Network.Warnings)
        {
            yield return (model.Resolved.File.Name, warning);
        }

        if (model.Graphs.Decoder?.Warning is { } ofDecoder)
        {
            yield return (model.Resolved.Parts[ModelPart.Decoder]!.Name, ofDecoder);
        }

        if (model.Guide is not { } guide || model.Resolved.Parts[ModelPart.Guide] is not { } file)
        {
            yield break;
        }

        foreach (var warning in guide.Warnings)
        {
            yield return (file.Name, warning);
        }

        if (request.Samplers.All(sampler => sampler.Options.Guidance is null))
        {
            yield return (file.Name, "This guide is not used, since no sampler has 'guidance'.");
        }
    }

    // The snapshots of one training run all have the same warning, which is given once.
    private static string Sentence(IGrouping<string, string> files)
    {
        var others = files.Count() - 1;
        return $"{files.First()}{(others > 0 ? $" and {others} more" : "")}: {files.Key}";
    }
}
