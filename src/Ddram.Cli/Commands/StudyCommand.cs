using System.CommandLine;
using System.Text.Json;
using Ddram.Cli.Output;
using Ddram.Cli.Study;
using Ddram.Cli.Terminal;
using Ddram.Jobs;
using Ddram.Jobs.JobFiles;
using Ddram.Sampling.Targets;

namespace Ddram.Cli.Commands;

internal static class StudyCommand
{
    private static readonly string[] SolverNames = [.. StudySolver.All.Select(solver => solver.Name)];

    public static Command Create()
    {
        var target = new Option<string>("--target")
        {
            Description = $"One of: {string.Join(", ", ExampleTargets.All.Keys)}.",
            HelpName = "NAME",
            Required = true,
        };
        var solvers = new Option<string>("--solvers")
        {
            Description =
                $"Those to measure, with commas between. The default is all: {string.Join(", ", SolverNames)}.",
            HelpName = "NAMES",
        };
        var output = new Option<string>("--out")
        {
            Description = "A folder for NAME.json and the charts NAME-calls.svg and NAME-error.svg.",
            HelpName = "DIR",
        };
        var json = new Option<bool>("--json") { Description = "Print one JSON object." };
        var command = new Command(
            "study",
            "Finds how the calls that each solver needs grow with the dimension, on one of the paper's example targets."
        )
        {
            target,
            solvers,
            output,
            json,
        };
        var devices = new DeviceOptions(command);
        command.SetAction(
            (parsed, cancellation) =>
            {
                var name = Match("--target", parsed.GetRequiredValue(target), ExampleTargets.All.Keys);
                var chosen = parsed.GetValue(solvers) is { } names ? SolversNamed(names) : StudySolver.All;
                var folder = parsed.GetValue(output) is { } path ? new StudyFolder(path, name) : null;
                using ErrorMeasure measure =
                    name == "gaussian"
                        ? new ExactKl()
                        : new SampledW2(ExampleTargets.All[name], devices.OneDevice(parsed), devices.Batch(parsed));
                var study = DimensionStudy.Run(
                    name,
                    chosen,
                    measure,
                    solver => UserMessages.Note($"Measuring {solver}"),
                    cancellation
                );
                if (parsed.GetValue(json))
                {
                    Console.WriteLine(JsonSerializer.Serialize(study, Json.Readable));
                }
                else
                {
                    StudyTable.Print(study);
                }

                // This comes last, so that a full disk does not cost the figures.
                folder?.Write(study, measure.Name);
                return Task.CompletedTask;
            }
        );
        return command;
    }

    private static List<StudySolver> SolversNamed(string list)
    {
        var given = list.Split(',', StringSplitOptions.TrimEntries);
        var names = given.Select(name => Match("--solvers", name, SolverNames)).Distinct();
        return [.. names.Select(StudySolver.Named)];
    }

    private static string Match(string flag, string given, IReadOnlyCollection<string> names) =>
        Spelling.Match(given, names)
        ?? throw new InputException($"{flag} '{given}' is not known. Use one of: {string.Join(", ", names)}.");
}
