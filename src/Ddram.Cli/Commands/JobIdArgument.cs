using System.CommandLine;

namespace Ddram.Cli.Commands;

internal sealed class JobIdArgument : Argument<string>
{
    public JobIdArgument()
        : base("id") => Description = "The job's id, as 'ddram submit' and 'ddram status' print it.";
}
