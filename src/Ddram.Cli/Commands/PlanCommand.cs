using System.CommandLine;
using System.Text.Json;
using Ddram.Cli.Terminal;
using Ddram.Jobs;
using Ddram.Sampling;
using Ddram.Sampling.Keys;
using Ddram.Sampling.Theory;

namespace Ddram.Cli.Commands;

internal sealed class PlanCommand : Command
{
    private static readonly JsonSerializerOptions WithoutNulls = new(Json.Compact) { WriteIndented = true };

    private readonly Option<double> _dimension = new("--dimension")
    {
        Description = "The number of values in a sample.",
        HelpName = "D",
        Required = true,
    };

    private readonly Option<double> _epsilon = new("--epsilon")
    {
        Description = "The accuracy, above 0 and at most 1.",
        HelpName = "E",
        Required = true,
    };

    private readonly Option<double?> _moment = new("--second-moment")
    {
        Description = "The mean of a sample's squared norm. The default is the dimension.",
        HelpName = "M",
    };

    private readonly Option<double?> _smoothness = new("--smoothness")
    {
        Description = "The bound β̃₀ on the relative score's slope. The default is 1.",
        HelpName = "B",
    };

    private readonly Option<double?> _constant = new("--constant")
    {
        Description = "The constant that the theorem leaves open. A larger one takes fewer steps. The default is 1.",
        HelpName = "C",
    };

    private readonly Option<bool> _json = new("--json") { Description = "Print one JSON object." };

    public PlanCommand()
        : base("plan", "Gives the sampler of the paper's theorem, for a dimension and an accuracy.")
    {
        Add(_dimension);
        Add(_epsilon);
        Add(_moment);
        Add(_smoothness);
        Add(_constant);
        Add(_json);
        SetAction(Run);
    }

    private static double Positive(Option option, double value, double most = double.MaxValue)
    {
        if (value > 0 && value <= most)
        {
            return value;
        }

        var limit = most < double.MaxValue ? $" and at most {most}" : "";
        throw new InputException($"{option.Name} must be a finite number above 0{limit}.");
    }

    private static void RefuseIfBeyondNumbers(TheoremPlan plan)
    {
        var fits = plan.Steps <= int.MaxValue && double.IsFinite(plan.Sampler().SigmaMax ?? 0);
        if (!fits)
        {
            throw new InputException(
                $"The theorem asks for {plan.Steps:G3} steps from the time {plan.Horizon:G3}, which nothing can run. "
                    + "Give a larger --epsilon or --constant."
            );
        }
    }

    private static string AsJson(TheoremPlan plan) =>
        JsonSerializer.Serialize(
            new
            {
                plan.Horizon,
                plan.StoppingTime,
                plan.Steps,
                plan.Nfe,
                Sampler = plan.Sampler(),
            },
            WithoutNulls
        );

    private static string AsYaml(TheoremPlan plan)
    {
        var sampler = plan.Sampler();
        var stated = SamplerKeys.Columns.Where(key => key.Of(sampler) is not null);
        string[] lines =
        [
            $"# horizon T = {plan.Horizon:G4}, stopping time δ = {plan.StoppingTime:G4}, "
                + $"{plan.Steps:N0} steps, {plan.Nfe:N0} denoiser calls",
            "sampler:",
            .. stated.Select(key => $"  {key.Name}: {key.Text(sampler)}"),
        ];
        return string.Join('\n', lines);
    }

    private static void WarnIfUnusable(TheoremPlan plan)
    {
        try
        {
            _ = new Sampler(plan.Sampler());
        }
        catch (SamplerException error)
        {
            UserMessages.Note($"A job would refuse this sampler ({error.Message.TrimEnd('.')}). {Remedy(plan)}");
        }
    }

    private static string Remedy(TheoremPlan plan)
    {
        if (plan.Steps > Sampler.MaxSteps)
        {
            return "Give a larger --epsilon or --constant.";
        }

        return plan.StoppingTime >= plan.Horizon
            ? "It stops where it starts: give a smaller --epsilon."
            : "Try another --epsilon.";
    }

    private void Run(ParseResult parsed)
    {
        var size = Positive(_dimension, parsed.GetValue(_dimension), most: int.MaxValue);
        if (!double.IsInteger(size))
        {
            throw new InputException("--dimension must be a whole number.");
        }

        var plan = TheoremPlan.For(
            (int)size,
            Positive(_epsilon, parsed.GetValue(_epsilon), most: 1),
            Positive(_moment, parsed.GetValue(_moment) ?? size),
            Positive(_smoothness, parsed.GetValue(_smoothness) ?? 1),
            Positive(_constant, parsed.GetValue(_constant) ?? 1)
        );
        RefuseIfBeyondNumbers(plan);
        Console.WriteLine(parsed.GetValue(_json) ? AsJson(plan) : AsYaml(plan));
        WarnIfUnusable(plan);
    }
}
