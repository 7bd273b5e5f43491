using Ddram.Cli.Jobs;
using Ddram.Shared.Jobs;

namespace Ddram.Tests.Jobs;

internal static class SamplerJobs
{
    /// <summary>The text of a small job with this value for <c>sampler</c>.</summary>
    public static string Text(string sampler) =>
        $"{{name: j, model: 'builtin:gaussian-4', seeds: 0-9, sampler: {sampler}}}";

    public static Task<Job> ResolveAsync(string sampler) => ResolveAsync(ClientJob.OfFlags("j", Text(sampler)));

    public static Task<Job> ResolveAsync(ClientJob job) =>
        job.ResolveAsync(new FilesInPlace(job.Files, TestContext.Current.CancellationToken));
}
