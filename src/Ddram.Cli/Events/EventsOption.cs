using System.CommandLine;

namespace Ddram.Cli.Events;

/// <summary>The flag <c>--json</c> of the commands that follow a job.</summary>
internal sealed class EventsOption : Option<bool>
{
    public EventsOption()
        : base("--json") => Description = "Print one JSON event a line on standard output, and nothing else.";

    /// <summary>It answers for a command line with mistakes too, so that those can be told as events.</summary>
    public static bool IsGiven(ParseResult parsed) =>
        parsed
            .CommandResult.Command.Options.OfType<EventsOption>()
            .Any(option =>
                parsed.GetResult(option) is { Implicit: false } given && !given.Errors.Any() && parsed.GetValue(option)
            );
}
