using System.CommandLine;
using System.Text;
using Ddram.Cli.Files;
using Ddram.Cli.Jobs;
using Ddram.Jobs;
using Ddram.Jobs.JobFiles;
using Ddram.Jobs.Resolved;
using Ddram.Jobs.Tables;
using Ddram.Sampling;
using Ddram.Shared.Storage;

namespace Ddram.Cli.Commands;

/// <summary>It takes a job, since a solver's levels and defaults may depend on the job's model.</summary>
internal sealed class TableCommand : Command
{
    private readonly Argument<string> _job = new("job") { Description = "The job file, in YAML or JSON." };

    private readonly Option<string> _run = new("--run")
    {
        Description = "The run's name, if the job has several.",
        HelpName = "NAME",
    };

    private readonly Option<string> _output = new("--out")
    {
        Description = "The .json file to write. By default the table is printed.",
        HelpName = "FILE",
    };

    public TableCommand()
        : base("table", "Writes the solver of a job's run as a table, to start your own from.")
    {
        Add(_job);
        Add(_run);
        Add(_output);
        SetAction(RunAsync);
    }

    private static Run Choose(IReadOnlyList<Run> runs, string? name)
    {
        if (name is null && runs.Count == 1)
        {
            return runs[0];
        }

        var problem = name is null ? "The job has several runs." : $"The job has no run '{name}'.";
        return runs.FirstOrDefault(run => run.Name == name)
            ?? throw new InputException(
                $"{problem} Give --run one of: {string.Join(", ", runs.Select(run => run.Name))}."
            );
    }

    private static string TableOf(Job job, Run run)
    {
        if (run.TableFile is { } file)
        {
            throw new InputException($"{run.Name} is a table already, in '{file.Name}'.");
        }

        try
        {
            return TableWriter.Write(new Sampler(run.Sampler, job.ModelOf(run)?.NoiseRange).Plan);
        }
        catch (InputException error)
        {
            throw new InputException($"{run.Name}: {error.Message}");
        }
    }

    private async Task RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var file = ClientJob.Read(parsed.GetRequiredValue(_job));
        if (file.Request is ImagesRequest)
        {
            throw new InputException(
                $"{file.FileName} scores given 'images', so it has no solver to write. "
                    + "Name a job with a 'model' and a 'sampler'."
            );
        }

        var resolved = await file.ResolveAsync(new FilesInPlace(file, new BorrowedFiles(), cancellation));
        var table = TableOf(resolved, Choose(resolved.Runs, parsed.GetValue(_run)));
        if (parsed.GetValue(_output) is not { } path)
        {
            Console.Write(table);
            return;
        }

        // An earlier table may have been edited by hand since, so none is replaced.
        if (File.Exists(path))
        {
            throw new InputException($"--out '{path}' exists. Name a new file, or delete it first.");
        }

        using var whole = OutputFile.Begin("--out", path, ".json");
        whole.Write(stream => stream.Write(Encoding.UTF8.GetBytes(table)));
        WholeFile.Keep(whole);
    }
}
