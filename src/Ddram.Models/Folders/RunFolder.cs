using Ddram.Models.Families.Diffusers;

namespace Ddram.Models.Folders;

/// <summary>
/// A folder on disk, with the scheduler of the training run that it lies in. The trainers in diffusers' examples save
/// the pipeline at the top of a run, and only networks in its <c>checkpoint-N</c>.
/// </summary>
internal sealed class RunFolder(string path) : ModelFolder
{
    /// <summary>The name under which the run's scheduler appears here, and so in a package.</summary>
    public const string SchedulerName = $"run/{Scheduler.FileName}";

    private const string InPipeline = $"scheduler/{Scheduler.FileName}";

    private readonly LocalFolder _own = new(path);

    public override IEnumerable<string> Names => _own.Names;

    public override bool Has(string name) => _own.Has(name) || (name == SchedulerName && FindRun() is not null);

    public override Stream Open(string name) =>
        name == SchedulerName && FindRun() is { } run ? run.Open(InPipeline) : _own.Open(name);

    private static bool IsCheckpoint(DirectoryInfo? folder) =>
        folder?.Name.StartsWith("checkpoint", StringComparison.OrdinalIgnoreCase) == true;

    /// <summary>For RUN/unet, RUN/checkpoint-N and RUN/checkpoint-N/unet_ema, that is RUN.</summary>
    private LocalFolder? FindRun()
    {
        var folder = new DirectoryInfo(Path.TrimEndingDirectorySeparator(Path.GetFullPath(path)));
        var isInRun =
            IsCheckpoint(folder)
            || IsCheckpoint(folder.Parent)
            || folder.Name.Contains("unet", StringComparison.Ordinal);
        for (var above = folder.Parent; isInRun && above is not null; above = above.Parent)
        {
            var candidate = new LocalFolder(above.FullName);
            if (candidate.Has(InPipeline))
            {
                return candidate;
            }

            isInRun = IsCheckpoint(above);
        }

        return null;
    }
}
