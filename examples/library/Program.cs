// Samples the bundled model with two solvers, scores both, and says whether they differ.
// For your own model, extractor or reference, open its file with File.OpenRead.
using Ddram.Metrics;
using Ddram.Models;
using Ddram.Sampling;

using Stream modelFile = BundledModel.OpenDenoiser(),
    extractorFile = BundledModel.OpenExtractor(),
    referenceFile = BundledModel.OpenReference();
var denoiser = Denoiser.Load(modelFile);
var extractor = Extractor.Load(extractorFile);
var reference = Reference.Load(referenceFile, extractor.Width);
var statistics = new Statistics(reference.Mean, reference.Covariance);

var device = Device.Cpu();
using var sampling = new SamplingSession(denoiser, device);
using var extraction = new FeatureSession(extractor, device);
ulong[] seeds = [.. Enumerable.Range(0, 512).Select(seed => (ulong)seed)];

var rmd = Score("rmd");
var euler = Score("euler");

// Both runs start from the same noise, so their difference is known better than either distance.
var (low, high) = Uncertainty.Interval(rmd.Distance - euler.Distance, rmd.Influence, euler.Influence);
Console.WriteLine($"rmd less euler: {low:F1} to {high:F1} (95% interval)");

(double Distance, double[] Influence) Score(string solver)
{
    var sampler = new Sampler(new SamplerOptions { Solver = solver, Nfe = 16 }, denoiser.NoiseRange);
    var samples = sampling.Sample(sampler, seeds);
    var features = extraction.Extract(Pixels.FromSamples(samples), denoiser.Shape);

    var estimator = new FrechetEstimator(statistics, seeds.Length);
    estimator.Add(features);
    var fit = estimator.Finish();
    var influence = new double[seeds.Length];
    fit.Influence(features, influence);

    Console.WriteLine($"{solver}: {fit.Distance:F1} ± {Uncertainty.StandardError(influence):F1}");
    return (fit.Extrapolated ?? fit.Distance, influence);
}
