using System.CommandLine;
using System.Text.Json;
using Ddram.Cli.Terminal;
using Ddram.Jobs;
using Ddram.Sampling;
using Ddram.Sampling.Keys;
using Ddram.Sampling.Theory;

namespace Ddram.Cli.Commands;

internal static class PlanCommand
{
    private static readonly JsonSerializerOptions WithoutNulls = new(Json.Compact) { WriteIndented = true };

    public static Command Create()
    {
        var dimension = new Option<double>("--dimension")
        {
            Description = "The number of values in a sample.",
            HelpName = "D",
            Required = true,
        };
        var epsilon = new Option<double>("--epsilon")
        {
            Description = "The accuracy, above 0 and at most 1.",
            HelpName = "E",
            Required = true,
        };
        var moment = new Option<double?>("--second-moment")
        {
            Description = "The mean of a sample's squared norm. The default is the dimension.",
            HelpName = "M",
        };
        var smoothness = new Option<double?>("--smoothness")
        {
            Description = "The bound β̃₀ on the relative score's slope. The default is 1.",
            HelpName = "B",
        };
        var constant = new Option<double?>("--constant")
        {
            Description =
                "The constant that the theorem leaves open. A larger one takes fewer steps. The default is 1.",
            HelpName = "C",
        };
        var json = new Option<bool>("--json") { Description = "Print one JSON object." };
        var command = new Command("plan", "Gives the sampler of the paper's theorem, for a dimension and an accuracy.")
        {
            dimension,
            epsilon,
            moment,
            smoothness,
            constant,
            json,
        };
        command.SetAction(parsed =>
        {
            var size = Positive(dimension, parsed.GetValue(dimension), most: int.MaxValue);
            if (!double.IsInteger(size))
            {
                throw new InputException("--dimension must be a whole number.");
            }

            var plan = TheoremPlan.For(
                (int)size,
                Positive(epsilon, parsed.GetValue(epsilon), most: 1),
                Positive(moment, parsed.GetValue(moment) ?? size),
                Positive(smoothness, parsed.GetValue(smoothness) ?? 1),
                Positive(constant, parsed.GetValue(constant) ?? 1)
            );
            RefuseIfBeyondNumbers(plan);
            Console.WriteLine(parsed.GetValue(json) ? AsJson(plan) : AsYaml(plan));
            WarnIfUnusable(plan);
        });
        return command;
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
}
