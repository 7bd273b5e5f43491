using Ddram.Cli.Events;
using Ddram.Jobs;
using Ddram.Shared.Records;

namespace Ddram.Cli.Terminal;

/// <summary>For people. Results go to standard output, and all else to standard error.</summary>
internal sealed class TerminalView : EventView
{
    private readonly ProgressView _progress = new();

    /// <summary>Writes a line of standard error.</summary>
    public static void Say(string message)
    {
        try
        {
            Console.Error.WriteLine(UserMessages.WithoutControlCharacters(Addresses.WithoutSecrets(message)));
        }
        catch (IOException)
        {
            // A log on a full disk must not stop the work, nor take the place of the exit code.
        }
    }

    public override Task<T> WhileWaitingAsync<T>(Func<Task<T>> wait) => _progress.WhileWaitingAsync(wait);

    // A run's own event shows nothing, since the table at the end has every run.
    public override void Show(CommandEvent happening)
    {
        switch (happening)
        {
            case NoteEvent note:
                Say(note.Message);
                break;
            case WarningEvent warning:
                Say($"warning: {warning.Message}");
                break;
            case ErrorEvent error:
                Say($"error: {error.Message}");
                break;
            case PlanEvent plan:
                PlanText.Print(plan);
                break;
            case SubmittedEvent submitted:
                Say(Describe(submitted));
                break;
            case ProgressEvent progress:
                _progress.Show(progress.Status);
                break;
            case EndedEvent ended:
                Print(ended);
                break;
            case InterruptedEvent:
                Say("Interrupted. Finished work is kept, and the same command goes on from here.");
                break;
        }
    }

    private static string Describe(SubmittedEvent job)
    {
        var runs = Amounts.Count(job.Status.Runs.Count, "run");
        var samples = job.Status.HasGivenImages ? "given images" : Amounts.Count(job.SeedCount, "seed");
        return $"{job.Name} ({job.Id}): {runs} of {samples} in {Amounts.Count(job.Chunks, "chunk")} "
            + $"({Amounts.Bytes(job.StorageBytes)} in the store), {job.ChunksLeft:N0} to make.";
    }

    private static void Print(EndedEvent ended)
    {
        ScoreTable.Print(ended.Status);
        if (ended.Signpost is { } signpost)
        {
            Console.WriteLine(signpost);
        }

        if (ended.State == JobPhase.Cancelled)
        {
            Say("error: The job was cancelled. Send it again to resume it.");
        }
    }
}
