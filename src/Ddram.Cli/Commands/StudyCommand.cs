using System.CommandLine;
using System.Text.Json;
using Ddram.Cli.Output;
using Ddram.Cli.Study;
using Ddram.Cli.Terminal;
using Ddram.Sampling.Targets;
using Ddram.Shared;
using Ddram.Shared.JobFiles;

namespace Ddram.Cli.Commands;

internal static class StudyCommand
{
    public static Command Create()
    {
        var target = new Option<string>("--target")
        {
            Description = $"One of: {string.Join(", ", ExampleTargets.All.Keys)}.",
            HelpName = "NAME",
            Required = true,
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
            output,
            json,
        };
        var devices = new DeviceOptions(command);
        command.SetAction(
            (parsed, cancellation) =>
            {
                var name = Spelling.Match(parsed.GetRequiredValue(target), ExampleTargets.All.Keys)
                    ?? throw new InputException(
                        $"--target '{parsed.GetValue(target)}' is not known. Use one of: {string.Join(", ", ExampleTargets.All.Keys)}."
                    );
                var folder = parsed.GetValue(output) is { } path ? new StudyFolder(path, name) : null;
                var errorMeasure = ErrorMeasure.For(
                    name,
                    () => devices.Device(parsed),
                    devices.Batch(parsed),
                    cancellation
                );
                using var session = errorMeasure.Session;
                var study = DimensionStudy.Run(name, errorMeasure, solver => UserMessages.Note($"Measuring {solver}"));
                if (parsed.GetValue(json))
                {
                    Console.WriteLine(JsonSerializer.Serialize(study, Json.Readable));
                }
                else
                {
                    Print(study);
                }

                // This comes last, so that a full disk does not cost the figures.
                folder?.Write(study, errorMeasure.Name);
                return Task.CompletedTask;
            }
        );
        return command;
    }

    private static void Print(DimensionStudy study)
    {
        Console.WriteLine($"Calls to bring the error to {study.Accuracy}. The error is {study.Measure}.");
        Console.WriteLine(
            study.Floor > 0
                ? $"Its Monte Carlo floor is {study.Floor:G2} in dimension {study.Dimensions[^1]:N0}, and grows as √d."
                : "No sample is drawn, so it has no Monte Carlo floor."
        );
        TextTable.Print(
            [
                ["solver", .. study.Dimensions.Select(dimension => $"d={dimension}"), "exponent"],
                .. study.Calls.Select(row =>
                    (string[])
                        [
                            row.Key,
                            .. row.Value.Select(calls =>
                                calls is null ? $"≤{study.Trials[row.Key][0].Nfe}" : $"{calls:N0}"
                            ),
                            study.Exponents[row.Key] is { } exponent ? $"{exponent:0.00}" : "-",
                        ]
                ),
            ],
            textColumns: 1
        );
        if (study.Calls.Values.Any(calls => calls.Contains(null)))
        {
            Console.WriteLine(
                "≤ means that the fewest steps tried were accurate already. An exponent needs three other points."
            );
        }
    }
}
