using System.CommandLine;
using Ddram.Coordinator;
using Ddram.Jobs;

namespace Ddram.Cli.Commands;

internal sealed class GcCommand() : CoordinatorCommand("gc", "Frees what no job refers to.")
{
    protected override async Task AskAsync(ParseResult parsed, ICoordinator coordinator, CancellationToken cancellation)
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
    }
}
