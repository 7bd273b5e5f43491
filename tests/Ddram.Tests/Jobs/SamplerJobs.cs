using Ddram.Cli.Jobs;
using Ddram.Jobs.JobFiles;
using Ddram.Jobs.Resolved;
using Ddram.Shared.Storage;

namespace Ddram.Tests.Jobs;

internal static class SamplerJobs
{
    /// <summary>The text of a small job with this value for <c>sampler</c>.</summary>
    public static string Text(string sampler) =>
        $"{{name: j, model: 'builtin:gaussian-4', seeds: 0-9, sampler: {sampler}}}";

    public static Task<Job> ResolveAsync(string sampler) =>
        ResolveAsync(new ClientJob(FilePath: null, "j", Text(sampler), JobFile.Parse(Text(sampler), "j"), Files: []));

    public static Task<Job> ResolveAsync(ClientJob job) =>
        job.ResolveAsync(new FilesInPlace(job, new BorrowedFiles(), TestContext.Current.CancellationToken));
}
