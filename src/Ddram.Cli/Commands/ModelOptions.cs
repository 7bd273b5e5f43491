using System.CommandLine;
using System.Text.Json;
using Ddram.Models;
using Ddram.Sampling.Conventions;

namespace Ddram.Cli.Commands;

/// <summary>The flags that say what a model's file does not: one for each key of a <see cref="Convention"/>.</summary>
internal sealed class ModelOptions
{
    private readonly List<Func<ParseResult, Convention, Convention>> _readers = [];

    public ModelOptions(Command command)
    {
        foreach (var key in ConventionKey.All)
        {
            if (key.Type == typeof(int?))
            {
                var count = Add<int?>(command, key);
                count.HelpName = "N";
                count.Validators.Add(result =>
                {
                    if (result.Tokens.Any(token => int.TryParse(token.Value, out var number) && number < 1))
                    {
                        result.AddError($"{count.Name} must be at least 1.");
                    }
                });
            }
            else if (key.Declaration.Choices is [_, ..] choices)
            {
                Add<string>(command, key).AcceptOnlyFromAmong(choices).HelpName = string.Join('|', choices);
            }
            else
            {
                Add<string>(command, key).HelpName = "NAME";
            }
        }
    }

    public ImportOptions Read(ParseResult parsed) =>
        new() { Convention = _readers.Aggregate(new Convention(), (convention, read) => read(parsed, convention)) };

    private Option<T> Add<T>(Command command, ConventionKey key)
    {
        var name = $"--{JsonNamingPolicy.KebabCaseLower.ConvertName(key.Name)}";
        var option = new Option<T>(name) { Description = key.Declaration.Description };
        command.Add(option);
        _readers.Add((parsed, convention) => key.With(convention, parsed.GetValue(option)));
        return option;
    }
}
