using Ddram.Metrics;
using Ddram.Models;
using Ddram.Models.Onnx;
using Ddram.Sampling;
using Ddram.Sampling.Targets;

namespace Ddram.Benchmarks;

/// <summary>
/// The solvers' own error on the ODE when the denoiser jumps in σ, where a random midpoint should have an advantage.
/// A deterministic solver's error depends on where its levels fall among the jumps, so each case is repeated with the
/// jumps in other places. The intervals are over those placements.
/// </summary>
internal static class JumpsBenchmark
{
    private const int Dimension = 8;
    private const int Seeds = 2048;
    private const int Placements = 16;
    private const int RoundedLevels = 50;
    private const double SigmaMin = 0.002;
    private const double SigmaMax = 80;

    // Student's t for a 95% interval with 15 degrees of freedom.
    private const double Student = 2.131;

    private static readonly int[] Budgets = [8, 16, 32, 64, 128];

    // This solver is compared with each of the others.
    private const string Contender = "rmd-multistep";

    private static readonly OrderedDictionary<string, SamplerOptions> Solvers = new()
    {
        [Contender] = new() { Solver = Contender },
        ["rmd on log"] = new() { Solver = "rmd", Process = "log" },
        ["dpmpp-2m"] = new() { Solver = "dpmpp-2m" },
        ["unipc"] = new() { Solver = "unipc" },
    };

    public static Task RunAsync()
    {
        Compare("a smooth denoiser", Smooth);
        Compare($"σ rounded to {RoundedLevels} levels", Rounded);
        Compare("guidance of scale 3 within an interval", Guided);
        return Task.CompletedTask;
    }

    private static Problem Smooth(Random random) => new(Denoiser.Of(Mixture(random)), Jumps: []);

    /// <summary>The denoiser sees the nearest of 50 levels, evenly spaced in log σ from a random offset.</summary>
    private static Problem Rounded(Random random)
    {
        var model = Denoiser.Of(Mixture(random)).Model.Clone();
        var spacing = Math.Log(SigmaMax / SigmaMin) / RoundedLevels;
        var origin = Math.Log(SigmaMin) + (random.NextDouble() * spacing);

        NodeProto[] exact = [.. model.Graph.Node];
        var sigma = new Value(new GraphBuilder(model), "sigma");
        model.Graph.Node.Clear();
        var index = ((sigma.Apply("Log") + -origin) * (1 / spacing)).Apply("Round");
        var rounded = ((index * spacing) + origin).Apply("Exp");
        exact.Single(node => node.Input[0] == "sigma").Input[0] = rounded.Name;
        model.Graph.Node.Add(exact);

        var jumps = Enumerable.Range(-1, RoundedLevels + 1).Select(i => Math.Exp(origin + ((i + 0.5) * spacing)));
        return new Problem(new Denoiser(model), [.. jumps]);
    }

    /// <summary>Half of the mixture's components are the class, and the whole mixture is the guide.</summary>
    private static Problem Guided(Random random)
    {
        var whole = Mixture(random);
        var half = whole.Components.Take(whole.Components.Count / 2).ToList();
        var ofClass = new GaussianMixture(
            [.. half.Select(component => component.Weight)],
            [.. half.Select(component => component.Mean)],
            [.. half.Select(component => component.Std)]
        );
        var min = 0.3 * Math.Pow(2, random.NextDouble());
        var max = 2 * Math.Pow(2, random.NextDouble());
        return new Problem(Denoiser.Of(ofClass), [min, max])
        {
            Guide = Denoiser.Of(whole),
            Guidance = new Guidance
            {
                Scale = 3,
                Min = min,
                Max = max,
            },
        };
    }

    /// <summary>Eight components, with means within ±0.7 and deviations from 0.1 to 0.4.</summary>
    private static GaussianMixture Mixture(Random random)
    {
        const int Components = 8;
        double[] Row(double low, double high) =>
            [.. Enumerable.Range(0, Dimension).Select(_ => low + ((high - low) * random.NextDouble()))];
        double[][] Rows(double low, double high) => [.. Enumerable.Range(0, Components).Select(_ => Row(low, high))];

        return new GaussianMixture([.. Enumerable.Repeat(1.0, Components)], Rows(-0.7, 0.7), Rows(0.1, 0.4));
    }

    private static void Compare(string title, Func<Random, Problem> place)
    {
        var random = new Random(1);
        var placements = Enumerable.Range(0, Placements).Select(index => Measure(place(random), index)).ToList();
        Console.WriteLine($"\n{title}: geometric means of the error, and ratios with their 95% intervals");
        Print("the law, as the root of the Fréchet distance", placements, errors => errors.OfLaw);
        Print("each sample, as a root mean square", placements, errors => errors.OfSample);
    }

    private static Dictionary<(string Solver, int Nfe), Errors> Measure(Problem problem, int placement)
    {
        ulong[] seeds = [.. Enumerable.Range(placement * Seeds, Seeds).Select(seed => (ulong)seed)];
        using var session = new SamplingSession(problem.Model, problem.Guide, Device.Cpu(), batch: null);
        float[] Sample(SamplerOptions options) =>
            session.Sample(new Sampler(options with { Guidance = problem.Guidance }), seeds);

        var exact = Sample(new SamplerOptions { Solver = "heun", Sigmas = FineLevels(problem.Jumps) });
        var errors = new Dictionary<(string, int), Errors>();
        foreach (var (name, options) in Solvers)
        {
            foreach (var nfe in Budgets)
            {
                errors[(name, nfe)] = ErrorsOf(Sample(options with { Nfe = nfe }), exact);
            }
        }

        return errors;
    }

    /// <summary>Many levels, with one just to each side of every jump, so that no long step crosses one.</summary>
    private static double[] FineLevels(double[] jumps)
    {
        var even = new Sampler(
            new SamplerOptions
            {
                Solver = "heun",
                Steps = 600,
                Rho = 1000,
            }
        ).Levels;
        var beside = jumps.SelectMany(jump => new[] { jump * (1 + 1e-5), jump * (1 - 1e-5) });
        return [.. even.Concat(beside.Where(level => level is > SigmaMin and < SigmaMax)).OrderDescending()];
    }

    /// <summary>Both sets have the same seeds, so the sampling noise of their moments all but cancels.</summary>
    private static Errors ErrorsOf(float[] samples, float[] exact)
    {
        static Statistics StatisticsOf(float[] rows)
        {
            var moments = new Moments(Dimension);
            moments.Add(rows);
            return moments.ToStatistics();
        }

        var squaredDistance = samples.Zip(exact, (a, b) => Math.Pow(a - b, 2)).Sum() / Seeds;
        var frechet = Frechet.Distance(StatisticsOf(samples), StatisticsOf(exact));
        return new Errors(Math.Sqrt(frechet), Math.Sqrt(squaredDistance));
    }

    private static void Print(
        string title,
        List<Dictionary<(string Solver, int Nfe), Errors>> placements,
        Func<Errors, double> errorOf
    )
    {
        double[] Logs(string solver, int nfe) =>
            [.. placements.Select(errors => Math.Log(errorOf(errors[(solver, nfe)])))];

        Console.WriteLine($"  {title}");
        PrintRow("calls", nfe => $"{nfe}");
        foreach (var solver in Solvers.Keys)
        {
            PrintRow(solver, nfe => $"{Math.Exp(Logs(solver, nfe).Average()):0.00000}");
        }

        foreach (var solver in Solvers.Keys.Except([Contender]))
        {
            PrintRow($"{Contender} / {solver}", nfe => Ratio(Logs(Contender, nfe), Logs(solver, nfe)));
        }
    }

    private static void PrintRow(string heading, Func<int, string> cellAt) =>
        Console.WriteLine($"  {heading, -28}{string.Concat(Budgets.Select(nfe => cellAt(nfe).PadLeft(20)))}");

    private static string Ratio(double[] logErrors, double[] logBaseline)
    {
        double[] logRatios = [.. logErrors.Zip(logBaseline, (error, baseline) => error - baseline)];
        var mean = logRatios.Average();
        var variance = logRatios.Sum(ratio => Math.Pow(ratio - mean, 2)) / (Placements - 1);
        var margin = Student * Math.Sqrt(variance / Placements);
        var interval = $"{Math.Exp(mean - margin):0.00}-{Math.Exp(mean + margin):0.00}";
        return $"{Math.Exp(mean):0.00} ({interval})";
    }

    /// <param name="Jumps">The levels at which the denoiser jumps.</param>
    private sealed record Problem(Denoiser Model, double[] Jumps)
    {
        public Denoiser? Guide { get; init; }

        public Guidance? Guidance { get; init; }
    }

    private sealed record Errors(double OfLaw, double OfSample);
}
