using Ddram.Sampling.Noise;
using Ddram.Sampling.Steps;
using static Ddram.Sampling.Steps.Term;

namespace Ddram.Sampling.Solvers;

/// <summary>
/// The ancestral sampler of Ho et al. (2020), with the learned variance of Nichol and Dhariwal (2021). Order 1.
/// </summary>
internal sealed class Ddpm : DiffusersSolver
{
    private const string Small = "small";
    private const string Large = "large";
    private const string Learned = "learned";

    public static IReadOnlyList<string> Variances { get; } = [Small, Large, Learned];

    public static string DefaultVariance(NoiseRange model) =>
        model.Scheduler?.VarianceType switch
        {
            null or "fixed_small" or "fixed_small_log" => Small,
            "fixed_large" => Large,
            "learned_range" => Learned,
            var other => throw new SamplerException(
                "variance",
                $"the model's scheduler has variance_type '{other}', which is not implemented. Give a variance."
            ),
        };

    public override void Check(SamplerSettings sampler)
    {
        if (sampler.Options.Variance == Learned && sampler.Model.LearnsVariance != true)
        {
            throw new SamplerException("variance", "this model predicts no variance. Use small or large.")
            {
                DependsOnModel = true,
            };
        }
    }

    protected override SolverStep Step(SamplerSettings sampler, int i)
    {
        var sigma = sampler.Levels[i];
        var nextSigma = sampler.Levels[i + 1];
        var kept = Math.Pow(nextSigma / sigma, 2);
        Weighted[] mean = [kept * Y, (1 - kept) * sampler.Answer];

        // The standard deviations between which the true one lies.
        var small = Math.Sqrt(SmallVariance(sigma, nextSigma));
        var large =
            Math.Sqrt((sigma - nextSigma) * (sigma + nextSigma)) * double.Hypot(1, nextSigma) / double.Hypot(1, sigma);
        if (sampler.Options.Variance != Learned)
        {
            var deviation = sampler.Options.Variance == Large ? large : small;
            return new FixedStep(new Stage(sigma, NoiseMix.OfStep(i, deviation)).Set(Y, [.. mean, Z]));
        }

        // With w = (r + 1)/2, large^w·small^(1 − w) is √(large·small) times e^(r·spread).
        var stage = new Stage(sigma, NoiseMix.OfStep(i, Math.Sqrt(large * small)))
        {
            Spread = Math.Log(large / small) / 2,
        };
        return new FixedStep(stage.Set(Y, [.. mean, LearnedZ]));
    }
}
