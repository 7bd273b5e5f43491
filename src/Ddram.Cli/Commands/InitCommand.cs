using System.CommandLine;
using Ddram.Cli.Files;
using Ddram.Cli.Terminal;
using Ddram.Jobs;
using Ddram.Shared.Storage;

namespace Ddram.Cli.Commands;

internal sealed class InitCommand : Command
{
    // The job file's first line names it.
    private const string Schema = "ddram-job.schema.json";

    private readonly Argument<string> _file = new("file")
    {
        Description = "The job file to write, or a folder for it.",
        DefaultValueFactory = _ => "job.yaml",
    };

    public InitCommand()
        : base("init", "Writes a commented job file, and beside it the schema that gives editors completion.")
    {
        Add(_file);
        SetAction(Run);
    }

    private static void Run(string given)
    {
        var isFolder = Directory.Exists(given) || Path.EndsInDirectorySeparator(given);
        var path = isFolder ? Path.Combine(given, "job.yaml") : given;
        if (Path.Exists(path))
        {
            throw new InputException(
                $"'{path}' exists already, and is left as it is. Name a new file: ddram init other.yaml"
            );
        }

        if (Path.GetExtension(path).Equals(".json", StringComparison.OrdinalIgnoreCase))
        {
            throw new InputException(
                $"The file has comments, so it is YAML. Name it '{Path.ChangeExtension(path, "yaml")}'."
            );
        }

        Write("job.yaml", path);
        var schema = Path.Combine(Path.GetDirectoryName(path) ?? "", Schema);
        if (!Path.Exists(schema))
        {
            Write("job.schema.json", schema);
        }

        var argument = path.Contains(' ', StringComparison.Ordinal) ? $"\"{path}\"" : path;
        Console.WriteLine(UserMessages.WithoutControlCharacters($"Wrote {path}. Next: ddram run {argument} --out out"));
    }

    private static void Write(string resource, string path)
    {
        using var content = typeof(InitCommand).Assembly.GetManifestResourceStream(resource)
            ?? throw new FileNotFoundException($"This build lacks {resource}.");
        using var file = OutputFile.Begin("The file", path, Path.GetExtension(path));
        file.Write(content.CopyTo);
        WholeFile.Keep(file);
    }

    private void Run(ParseResult parsed) => Run(parsed.GetRequiredValue(_file));
}
