using Ddram.Jobs.JobFiles;

namespace Ddram.Tests.JobFiles;

internal static class SamplingJob
{
    /// <summary>Parses a job that must be one with a model.</summary>
    public static SamplingRequest Parse(string text, string path = "job") =>
        Assert.IsType<SamplingRequest>(JobFile.Parse(text, path));
}
