using System.CommandLine;
using Ddram.Cli.Bench;
using Ddram.Cli.Commands;
using Ddram.Cli.Fid;
using Ddram.Cli.Generate;
using Ddram.Cli.Python;

namespace Ddram.Cli;

internal static class Program
{
    private static Task<int> Main(string[] args) =>
        CommandRunner.RunAsync(
            new RootCommand("Samples diffusion models at scale, and scores the samples.")
            {
                new InitCommand(),
                new DoctorCommand(),
                new BenchCommand(),
                new RunCommand(),
                new GenerateCommand(),
                new FidCommand(),
                new ImportCommand(),
                new TableCommand(),
                new PlanCommand(),
                new StudyCommand(),
                new ServeCommand(),
                new SubmitCommand(),
                new StatusCommand(),
                new CancelCommand(),
                new DownloadCommand(),
                new DeleteCommand(),
                new GcCommand(),
                new ArrayCommand(),
            },
            args
        );
}
