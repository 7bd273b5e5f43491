using System.CommandLine;
using Ddram.Cli.Bench;
using Ddram.Cli.Commands;
using Ddram.Cli.Fid;
using Ddram.Cli.Generate;

namespace Ddram.Cli;

internal static class Program
{
    private static Task<int> Main(string[] args) =>
        CommandRunner.RunAsync(
            new RootCommand("Samples diffusion models at scale, and scores the samples.")
            {
                InitCommand.Create(),
                DoctorCommand.Create(),
                new BenchCommand(),
                RunCommand.Create(),
                new GenerateCommand(),
                FidCommand.Create(),
                ImportCommand.Create(),
                TableCommand.Create(),
                PlanCommand.Create(),
                StudyCommand.Create(),
                ServeCommand.Create(),
                SubmitCommand.Create(),
                JobCommands.Status(),
                JobCommands.Cancel(),
                JobCommands.Download(),
                JobCommands.Delete(),
                JobCommands.CollectGarbage(),
            },
            args
        );
}
