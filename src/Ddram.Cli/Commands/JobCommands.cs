using System.CommandLine;
using System.Text.Json;
using Ddram.Cli.Jobs;
using Ddram.Cli.Output;
using Ddram.Cli.Terminal;
using Ddram.Coordinator;
using Ddram.Jobs;
using Ddram.Shared.Records;

namespace Ddram.Cli.Commands;

/// <summary>The commands that look after jobs that have been sent.</summary>
internal static class JobCommands
{
    public static Command Status()
    {
        var id = new Argument<string?>("id")
        {
            Description = "The job. Without it, all jobs are listed.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var json = new Option<bool>("--json") { Description = "Print one JSON object." };
        return WithCoordinator(
            new("status", "Shows a job's progress, scores and failures.") { id, json },
            async (parsed, coordinator, cancellation) =>
            {
                var asJson = parsed.GetValue(json);
                if (parsed.GetValue(id) is { } job)
                {
                    var status = await coordinator.StatusAsync(job, cancellation);
                    Print(status, asJson, StatusText.Print);
                }
                else
                {
                    var list = await coordinator.ListAsync(cancellation);
                    Print(list, asJson, list => StatusText.Print(list.Jobs));
                }
            }
        );
    }

    public static Command Cancel()
    {
        var id = Id();
        return WithCoordinator(
            new("cancel", "Stops a job. Sent again, it resumes.") { id },
            async (parsed, coordinator, cancellation) =>
            {
                var status = await coordinator.CancelAsync(parsed.GetRequiredValue(id), cancellation);
                UserMessages.Note(
                    status.State == JobPhase.Cancelled
                        ? $"{status.Name} is cancelled. Its finished chunks are kept."
                        : $"{status.Name} had already ended."
                );
            }
        );
    }

    public static Command Delete()
    {
        var id = Id();
        return WithCoordinator(
            new("delete", "Forgets a job. 'ddram gc' then frees its chunks.") { id },
            async (parsed, coordinator, cancellation) =>
            {
                await coordinator.DeleteAsync(parsed.GetRequiredValue(id), cancellation);
                UserMessages.Note("The job is forgotten. 'ddram gc' frees the chunks that no other job uses.");
            }
        );
    }

    public static Command CollectGarbage() =>
        WithCoordinator(new("gc", "Frees what no job refers to."), async (_, coordinator, cancellation) =>
        {
            var freed = await coordinator.CollectGarbageAsync(cancellation);
            var line = $"Freed {Amounts.Bytes(freed.Bytes)} in {Amounts.Count(freed.Objects, "object")}.";
            if (freed.RecentUploads > 0)
            {
                var files = Amounts.Count(freed.RecentUploads, "unused file");
                line += $" Kept {files} from the last hour, which a job on its way may need.";
            }

            if (freed.UnreadableJobs.Count > 0)
            {
                line +=
                    " Kept all chunks and files, since they may belong to a job whose record cannot be read. "
                    + $"Send it again, or delete it: {string.Join(", ", freed.UnreadableJobs)}.";
            }

            Console.WriteLine(line);
        });

    public static Command Download()
    {
        var id = Id();
        var output = new Option<string>("--out")
        {
            Description = "The folder for the result.",
            HelpName = "DIR",
            Required = true,
        };
        var command = new Command("download", "Saves a job's result, waiting for the job if it is active.")
        {
            id,
            output,
        };
        var options = new CoordinatorOptions(command, orStore: false);
        command.SetAction(
            async (parsed, cancellation) =>
            {
                var folder = ResultFolder.Open(parsed.GetRequiredValue(output));
                await using var connection = await options.ConnectAsync(
                    parsed,
                    cancellation,
                    scratchFolder: folder.StoreFolder
                );
                return await JobWorkflow.FinishAsync(connection, parsed.GetRequiredValue(id), folder, cancellation);
            }
        );
        return command;
    }

    private static Argument<string> Id() =>
        new("id") { Description = "The job's id, as 'ddram submit' and 'ddram status' print it." };

    private static void Print<T>(T value, bool asJson, Action<T> asText)
    {
        if (asJson)
        {
            Console.WriteLine(JsonSerializer.Serialize(value, Json.Readable));
        }
        else
        {
            asText(value);
        }
    }

    /// <summary>
    /// Gives a command the flags that name a coordinator, and an action that is handed that coordinator.
    /// </summary>
    private static Command WithCoordinator(
        Command command,
        Func<ParseResult, ICoordinator, CancellationToken, Task> ask
    )
    {
        var options = new CoordinatorOptions(command, orStore: true);
        command.SetAction(
            async (parsed, cancellation) =>
            {
                await using var connection = await options.ConnectAsync(parsed, cancellation);
                await ask(parsed, connection.Coordinator, cancellation);
            }
        );
        return command;
    }
}
