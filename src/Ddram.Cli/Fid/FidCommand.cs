using System.CommandLine;

namespace Ddram.Cli.Fid;

/// <summary>The two commands of EDM's fid.py, with its flags. Each writes a job with <c>images</c>.</summary>
internal sealed class FidCommand : Command
{
    public FidCommand()
        : base("fid", "Scores existing images, and makes reference statistics. Run again after a crash, it resumes.")
    {
        Add(new FidCalcCommand());
        Add(new FidRefCommand());
    }
}
