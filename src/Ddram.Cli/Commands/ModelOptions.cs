using System.CommandLine;
using System.CommandLine.Parsing;
using System.Text.Json;
using Ddram.Models;
using Ddram.Sampling.Conventions;

namespace Ddram.Cli.Commands;

/// <summary>The flags that say what a model's file does not: one for each key of a <see cref="Convention"/>.</summary>
internal sealed class ModelOptions
{
    private readonly List<(ConventionKey Key, Option<string> Flag)> _flags = [];

    public ModelOptions(Command command)
    {
        foreach (var key in ConventionKey.All)
        {
            var flag = FlagOf(key);
            command.Add(flag);
            _flags.Add((key, flag));
        }
    }

    public ImportOptions Read(ParseResult parsed)
    {
        var convention = new Convention();
        foreach (var (key, flag) in _flags)
        {
            if (parsed.GetValue(flag) is { } text)
            {
                convention = key.With(convention, ConventionText.Parse(key, text));
            }
        }

        return new ImportOptions { Convention = convention };
    }

    private static Option<string> FlagOf(ConventionKey key)
    {
        var flag = new Option<string>($"--{JsonNamingPolicy.KebabCaseLower.ConvertName(key.Name)}")
        {
            Description = key.Declaration.Description,
            HelpName = key.Declaration.Placeholder,
        };
        if (key.Declaration.Choices is [_, ..] choices)
        {
            flag.AcceptOnlyFromAmong(choices).HelpName = string.Join('|', choices);
        }
        else
        {
            flag.Validators.Add(result => Validate(key, result));
        }

        return flag;
    }

    private static void Validate(ConventionKey key, OptionResult result)
    {
        foreach (var token in result.Tokens)
        {
            try
            {
                ConventionText.Parse(key, token.Value);
            }
            catch (FormatException error)
            {
                result.AddError($"{result.Option.Name} is '{token.Value}', and {error.Message}");
            }
        }
    }
}
