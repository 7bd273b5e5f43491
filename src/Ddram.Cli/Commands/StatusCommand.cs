using System.CommandLine;
using System.Text.Json;
using Ddram.Cli.Terminal;
using Ddram.Coordinator;
using Ddram.Jobs;

namespace Ddram.Cli.Commands;

internal sealed class StatusCommand : CoordinatorCommand
{
    private readonly Argument<string?> _id = new("id")
    {
        Description = "The job. Without it, all jobs are listed.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<bool> _json = new("--json") { Description = "Print one JSON object." };

    public StatusCommand()
        : base("status", "Shows a job's progress, scores and failures.")
    {
        Add(_id);
        Add(_json);
    }

    protected override async Task AskAsync(ParseResult parsed, ICoordinator coordinator, CancellationToken cancellation)
    {
        var asJson = parsed.GetValue(_json);
        if (parsed.GetValue(_id) is { } job)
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
}
