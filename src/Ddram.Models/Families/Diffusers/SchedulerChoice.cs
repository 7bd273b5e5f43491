using Ddram.Models.Denoisers;
using Ddram.Models.Folders;
using Ddram.Sampling;
using Ddram.Sampling.Conventions;

namespace Ddram.Models.Families.Diffusers;

/// <summary>
/// How a diffusers network was trained. The job's <c>predicts</c>, <c>betas</c> and <c>time</c> go first, then the job's
/// scheduler, the folder's own, and that of the run in which the folder lay.
/// </summary>
internal sealed class SchedulerChoice
{
    public SchedulerChoice(DiffusersFolder folder, ImportOptions options, FactSheet facts)
    {
        // A guide takes its network's keys only if it has no scheduler itself.
        var job = options.IsGuide && folder.Scheduler is not null ? new ImportOptions() : options;
        var keys = job.Convention;
        var scheduler = job.Scheduler ?? OwnScheduler(folder, keys);
        if (scheduler is null)
        {
            Training = Settle(keys.Predicts is null ? throw NoScheduler() : keys, facts);
            Since = keys is { Betas: not "sigmoid" } && Training.Table is not null ? Releases.Second : Releases.Third;
            if (Training.Table is not null)
            {
                facts.Guess(
                    "scheduler",
                    "none",
                    "It has no scheduler, so ddim and ddpm do not clip, though diffusers' do by default."
                );
            }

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

        var own = scheduler.Training;
        var merged = keys.Over(new Convention { Predicts = own.Predicts, Time = own.Time });
        var keepsTable =
            own.Table is not null && merged is { Betas: null, Time: null, Predicts: not ("flow" or "mean-flow") };
        Training = keepsTable ? own with { Predicts = merged.Predicts! } : Settle(merged, facts);
        Warnings = [.. Differences(own, Training, keys)];

        // A scheduler's defaults are for its own kind of noise.
        if ((own.Table is null) == (Training.Table is null))
        {
            Defaults = scheduler.Defaults;
            Warnings = scheduler.Warning is { } warning ? [.. Warnings, warning] : Warnings;
        }

        var isOwnAsItStands = job.Scheduler is null && !isOfRun && keys is { Predicts: null, Betas: null, Time: null };
        Since = isOwnAsItStands ? scheduler.Since : Releases.Third;
    }

    public Training Training { get; }

    public SchedulerDefaults? Defaults { get; }

    public IReadOnlyList<string> Warnings { get; } = [];

    /// <summary>The first release that made this choice.</summary>
    public Version Since { get; }

    private static Scheduler? OwnScheduler(DiffusersFolder folder, Convention keys)
    {
        try
        {
            return folder.Scheduler is { } config ? Scheduler.Read(config) : null;
        }
        catch (InvalidDataException)
            when (keys.Predicts is not null && folder.Scheduler?.Name == RunFolder.SchedulerName)
        {
            // The job did not name the run's scheduler, and says enough to do without it.
            return null;
        }
    }

    private static Training Settle(Convention keys, FactSheet facts)
    {
        if (keys is { Predicts: "flow", Time: null })
        {
            keys = keys with
            {
                Time = facts.Guess(
                    "time",
                    FlowScheduler.UsualTime,
                    "It has no flow's scheduler to say what its time is."
                ),
            };
        }

        return Training.Of(keys, facts).WithOneTime("a diffusers U-Net");
    }

    private static IEnumerable<string> Differences(Training own, Training used, Convention keys)
    {
        if (used.Predicts != own.Predicts)
        {
            yield return $"Its scheduler says that it predicts {own.Predicts}. The job's 'predicts: {used.Predicts}' is used.";
        }

        if (keys.Betas is not null && !used.Table!.SequenceEqual(own.Table ?? []))
        {
            yield return $"Its scheduler has other betas than the job's 'betas: {keys.Betas}', which are used.";
        }

        if (keys.Time is not null && keys.Time != own.Time)
        {
            yield return $"Its scheduler has another time than the job's 'time: {keys.Time}', which is used.";
        }
    }

    private static InvalidDataException NoScheduler() =>
        new(
            $"it has no '{Scheduler.FileName}', which says how it was trained. Name the whole pipeline's folder, "
                + "or give the model's 'scheduler', or its 'predicts' with 'betas' or 'time'."
        );
}
