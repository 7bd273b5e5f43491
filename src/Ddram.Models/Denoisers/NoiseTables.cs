using Ddram.Sampling.Conventions;

namespace Ddram.Models.Denoisers;

/// <summary>
/// The noise of a model that was trained on timesteps t = 0 … T − 1. Step t adds noise of variance β_t, so that the
/// share of the signal's variance that is left is ᾱ_t = ∏(1 − β_j) over j ≤ t, and σ_t = √(1/ᾱ_t − 1).
/// </summary>
internal static class NoiseTables
{
    public const int UsualSteps = 1000;

    /// <summary>What diffusers takes for a share of 0: the smallest float16.</summary>
    public const double LeastShare = 1.0 / (1 << 24);

    /// <summary>The β that a job's <c>betas</c> can name.</summary>
    public static OrderedDictionary<string, Func<double[]>> Named { get; } =
        new()
        {
            ["linear"] = () => Linear(1e-4, 0.02, UsualSteps),
            ["scaled-linear"] = () => ScaledLinear(0.00085, 0.012, UsualSteps),
            ["cosine"] = () => Cosine(UsualSteps),
            ["sigmoid"] = () => SigmoidOfShares(UsualSteps),
        };

    /// <summary>σ_t for one of <see cref="Named"/>.</summary>
    public static double[] SigmasOf(string betas) => Sigmas(SignalShares(Named[betas]()));

    /// <summary>σ_t for a network whose file does not give them.</summary>
    public static double[] SigmasOf(Convention job, FactSheet facts) =>
        SigmasOf(
            job.Betas is { } betas
                ? facts.FromJob("betas", betas)
                : facts.Guess("betas", "linear", "It does not say what noise it was trained on.")
        );

    public static double[] Linear(double first, double last, int steps) =>
        [.. Enumerable.Range(0, steps).Select(t => first + ((last - first) * t / Math.Max(1, steps - 1)))];

    public static double[] ScaledLinear(double first, double last, int steps) =>
        Array.ConvertAll(Linear(Math.Sqrt(first), Math.Sqrt(last), steps), root => root * root);

    public static double[] Sigmoid(double first, double last, int steps) =>
        Array.ConvertAll(Linear(-6, 6, steps), u => first + ((last - first) / (1 + Math.Exp(-u))));

    /// <summary>The schedule of Nichol and Dhariwal (2021).</summary>
    public static double[] Cosine(int steps) =>
        BetasOfShares(time => Math.Pow(Math.Cos((time + 0.008) / 1.008 * Math.PI / 2), 2), steps);

    /// <summary>
    /// The schedule of Jabri et al. (2023), which denoising-diffusion-pytorch trains with. The signal's share follows a
    /// sigmoid, where in diffusers' <see cref="Sigmoid"/> β does.
    /// </summary>
    public static double[] SigmoidOfShares(int steps)
    {
        static double Logistic(double u) => 1 / (1 + Math.Exp(-u));
        return BetasOfShares(time => Logistic(3) - Logistic((6 * time) - 3), steps);
    }

    /// <summary>ᾱ_t.</summary>
    public static double[] SignalShares(double[] betas)
    {
        var shares = new double[betas.Length];
        var left = 1.0;
        for (var t = 0; t < betas.Length; t++)
        {
            left *= 1 - betas[t];
            shares[t] = left;
        }

        return shares;
    }

    /// <summary>Maps √ᾱ linearly so that the first stays and the last has no signal (Lin et al., 2024).</summary>
    public static double[] WithNoSignalAtTheEnd(double[] shares)
    {
        var first = Math.Sqrt(shares[0]);
        var last = Math.Sqrt(shares[^1]);
        var rescaled = Array.ConvertAll(shares, share =>
            Math.Pow((Math.Sqrt(share) - last) * first / (first - last), 2)
        );

        // At 0 itself, σ would be infinite. With linear betas, the share before the last is below diffusers' stand-in.
        var beforeLast = rescaled.Length > 1 ? rescaled[^2] : 1;
        rescaled[^1] = beforeLast > LeastShare ? LeastShare : beforeLast / 16;
        return rescaled;
    }

    public static double[] Sigmas(double[] shares) => Array.ConvertAll(shares, share => Math.Sqrt((1 / share) - 1));

    /// <summary>Whether σ rises at every step, within what float32 can square.</summary>
    public static bool IsUsable(IReadOnlyList<double> sigmas) =>
        sigmas.Count > 0
        && sigmas.All(sigma => sigma is > 1e-18 and < 1e18)
        && sigmas.Zip(sigmas.Skip(1)).All(pair => pair.First < pair.Second);

    /// <param name="share">ᾱ at a time from 0 to 1, times any factor.</param>
    private static double[] BetasOfShares(Func<double, double> share, int steps) =>
        [
            .. Enumerable
                .Range(0, steps)
                .Select(t => Math.Min(1 - (share((t + 1.0) / steps) / share((double)t / steps)), 0.999)),
        ];
}
