using System.CommandLine;
using System.Text.Json;
using Ddram.Cli.Output;
using Ddram.Cli.Study;
using Ddram.Cli.Terminal;
using Ddram.Jobs;
using Ddram.Jobs.JobFiles;
using Ddram.Sampling.Targets;

namespace Ddram.Cli.Commands;

internal sealed class StudyCommand : Command
{
    private static readonly string[] SolverNames = [.. StudySolver.All.Select(solver => solver.Name)];

    private readonly Option<string> _target = new("--target")
    {
        Description = $"One of: {string.Join(", ", ExampleTargets.All.Keys)}.",
        HelpName = "NAME",
        Required = true,
    };

    private readonly Option<string> _solvers = new("--solvers")
    {
        Description = $"Those to measure, with commas between. The default is all: {string.Join(", ", SolverNames)}.",
        HelpName = "NAMES",
    };

    private readonly Option<string> _output = new("--out")
    {
        Description = "A folder for NAME.json and the charts NAME-calls.svg and NAME-error.svg.",
        HelpName = "DIR",
    };

    private readonly Option<bool> _json = new("--json") { Description = "Print one JSON object." };

    private readonly DeviceOptions _devices;

    public StudyCommand()
        : base(
            "study",
            "Finds how the calls that each solver needs grow with the dimension, on one of the paper's example targets."
        )
    {
        Add(_target);
        Add(_solvers);
        Add(_output);
        Add(_json);
        _devices = new DeviceOptions(this);
        SetAction(RunAsync);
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

    private Task RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var name = Match("--target", parsed.GetRequiredValue(_target), ExampleTargets.All.Keys);
        var chosen = parsed.GetValue(_solvers) is { } names ? SolversNamed(names) : StudySolver.All;
        var folder = parsed.GetValue(_output) is { } path ? new StudyFolder(path, name) : null;
        using ErrorMeasure measure =
            name == "gaussian"
                ? new ExactKl()
                : new SampledW2(ExampleTargets.All[name], _devices.OneDevice(parsed), _devices.Batch(parsed));
        var study = DimensionStudy.Run(
            name,
            chosen,
            measure,
            solver => UserMessages.Note($"Measuring {solver}"),
            cancellation
        );
        if (parsed.GetValue(_json))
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
}
