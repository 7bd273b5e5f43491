using System.CommandLine;
using Ddram.Models;

namespace Ddram.Cli.Commands;

/// <summary>The flags that say what a model's file does not.</summary>
internal sealed class ModelOptions
{
    private readonly Option<string> _family = Choice(
        "--family",
        ImportOptions.Families,
        "How a bare transformer's weights were trained."
    );
    private readonly Option<string> _predicts = Choice(
        "--predicts",
        ImportOptions.Predictions,
        "What a plain ONNX network predicts."
    );
    private readonly Option<string> _betas = Choice(
        "--betas",
        ImportOptions.BetaSchedules,
        "The noise that a plain network was trained on."
    );

    public ModelOptions(Command command)
    {
        command.Add(_family);
        command.Add(_predicts);
        command.Add(_betas);
    }

    public ImportOptions Read(ParseResult parsed) =>
        new()
        {
            Family = parsed.GetValue(_family),
            Predicts = parsed.GetValue(_predicts),
            Betas = parsed.GetValue(_betas),
        };

    private static Option<string> Choice(string name, IReadOnlyList<string> values, string description) =>
        new Option<string>(name)
        {
            Description = description,
            HelpName = string.Join('|', values),
        }.AcceptOnlyFromAmong([.. values]);
}
