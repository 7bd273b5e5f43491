using Ddram.Models.Denoisers;
using Ddram.Models.Folders;
using Ddram.Sampling;

namespace Ddram.Models.Families.Diffusers;

/// <summary>
/// How a diffusers network was trained. The job's <c>predicts</c> and <c>betas</c> go first, then the job's scheduler,
/// the folder's own, and that of the run in which the folder lay.
/// </summary>
internal sealed class SchedulerChoice
{
    public SchedulerChoice(DiffusersFolder folder, ImportOptions options, FactSheet facts)
    {
        // A guide takes its network's keys only if it has no scheduler itself.
        var job = options.IsGuide && folder.Scheduler is not null ? new ImportOptions() : options;
        var (predicts, betas) = (job.Convention.Predicts, job.Convention.Betas);
        var scheduler = job.Scheduler ?? (folder.Scheduler is { } config ? Scheduler.Read(config) : null);
        if (predicts == "flow")
        {
            throw new InvalidDataException("it is a diffusers model, whose 'predicts' is noise, v or sample.");
        }

        if (scheduler is null)
        {
            Predicts = facts.FromJob("predicts", predicts ?? throw NoScheduler());
            Table = NoiseTables.SigmasOf(job.Convention, facts);
            facts.Guess(
                "scheduler",
                "none",
                "It has no scheduler, so ddim and ddpm do not clip, though diffusers' do by default."
            );
            return;
        }

        var isOfRun = job.Scheduler is null && folder.Scheduler?.Name == RunFolder.SchedulerName;
        if (isOfRun)
        {
            facts.Guess(
                "scheduler",
                RunFolder.SchedulerName,
                "It has no scheduler, and lies in a training run that has one."
            );
        }

        Defaults = scheduler.Defaults;
        Predicts = predicts is null
            ? facts.FromFile("predicts", scheduler.Predicts)
            : facts.FromJob("predicts", predicts);
        Table = betas is null ? scheduler.Table : NoiseTables.SigmasOf(facts.FromJob("betas", betas));
        if (Predicts != scheduler.Predicts)
        {
            Warnings.Add(
                $"Its scheduler says that it predicts {scheduler.Predicts}. The job's 'predicts: {Predicts}' is used."
            );
        }

        if (!Table.SequenceEqual(scheduler.Table))
        {
            Warnings.Add($"Its scheduler has other betas than the job's 'betas: {betas}', which are used.");
        }

        var isOwnAsItStands = job.Scheduler is null && !isOfRun && (predicts ?? betas) is null;
        Since = isOwnAsItStands ? scheduler.Since : Releases.Third;
    }

    /// <summary>σ at each timestep.</summary>
    public double[] Table { get; }

    public string Predicts { get; }

    public SchedulerDefaults? Defaults { get; }

    public List<string> Warnings { get; } = [];

    /// <summary>The first release that made this choice.</summary>
    public Version Since { get; } = Releases.Second;

    private static InvalidDataException NoScheduler() =>
        new(
            $"it has no '{Scheduler.FileName}', which says how it was trained. Name the whole pipeline's folder, "
                + "or give the model's 'scheduler', or its 'predicts' (noise, v or sample) and 'betas'."
        );
}
