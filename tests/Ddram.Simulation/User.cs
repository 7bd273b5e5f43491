using System.Security.Cryptography;
using System.Text;
using Ddram.Coordinator;
using Ddram.Coordinator.Results;
using Ddram.Coordinator.Status;
using Ddram.Jobs;
using Ddram.Report;
using Ddram.Shared.Records;

namespace Ddram.Simulation;

/// <summary>What a person does through one coordinator, as the command line does it.</summary>
internal sealed class User(World world, ICoordinator coordinator)
{
    /// <returns>The job's id.</returns>
    public async Task<string> SubmitAsync(TestJob job)
    {
        await coordinator.UploadAsync(new MemoryStream(job.Model), CancellationToken.None);
        var status = await coordinator.SubmitAsync(job.Submission, CancellationToken.None);
        return status.Id;
    }

    /// <summary>
    /// A digest of the job's samples and scores. Null unless it was done, before and after they were read.
    /// </summary>
    public async Task<string?> DownloadAsync(string id)
    {
        var status = await coordinator.StatusAsync(id, CancellationToken.None);
        if (status.State != JobPhase.Done)
        {
            return null;
        }

        world.Require(status.Runs.All(run => run.IsDone), $"the job {id} is done with a run missing");
        var digest = new StringBuilder(ScoresIn(status));
        try
        {
            await foreach (var file in coordinator.ResultAsync(id, CancellationToken.None))
            {
                digest.Append(await DigestOfAsync(file));
            }
        }
        catch (ChunkLostException)
        {
            world.Count("repairs");
            return null;
        }

        var afterwards = await coordinator.StatusAsync(id, CancellationToken.None);
        return afterwards.EndedAt == status.EndedAt ? digest.ToString() : null;
    }

    private static string ScoresIn(JobStatus status) =>
        Encoding.UTF8.GetString(Json.Write(status.Runs.Select(run => run.Metrics).ToList()));

    /// <summary>The other files hold timings, which differ from run to run.</summary>
    private static async Task<string> DigestOfAsync(ResultFile file)
    {
        if (!file.Path.EndsWith(".npy", StringComparison.Ordinal))
        {
            return "";
        }

        using var content = new MemoryStream();
        await file.WriteAsync(content);
        return $" {file.Path} {Convert.ToHexString(SHA256.HashData(content.ToArray()))}";
    }
}
