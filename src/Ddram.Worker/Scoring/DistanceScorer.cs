using Ddram.Jobs.Resolved;
using Ddram.Metrics;

namespace Ddram.Worker.Scoring;

/// <summary>A Fréchet distance, and how far it can be trusted.</summary>
internal sealed record Distance(double Value)
{
    public double? StandardError { get; init; }

    public double? Extrapolated { get; init; }

    /// <summary>Why one of those two is missing.</summary>
    public string? Note { get; init; }

    /// <summary>Each sample's effect on the distance. Empty where there is no error bar.</summary>
    public double[] Influence { get; init; } = [];
}

/// <summary>Works out a run's Fréchet distance on one kind of features.</summary>
internal abstract class DistanceScorer
{
    /// <summary>Is given all of the run's rows once, in order.</summary>
    public abstract void Add(FeatureBlock block);

    public abstract Task<Distance> FinishAsync(CancellationToken cancellation);
}

/// <summary>For a run whose file has its statistics.</summary>
internal sealed class DistanceOfStatistics(Statistics own, Statistics reference) : DistanceScorer
{
    public override void Add(FeatureBlock block) { }

    public override Task<Distance> FinishAsync(CancellationToken cancellation)
    {
        const string Note = "Statistics alone give no error bar. Give the images, or their features.";
        return Task.FromResult(new Distance(Frechet.Distance(own, reference)) { Note = Note });
    }
}

/// <summary>For a run that has rows. It reads them a second time, for the error bar.</summary>
internal sealed class DistanceOfRows(FeatureRows rows, Extraction extraction, FeatureKind kind, Statistics reference)
    : DistanceScorer
{
    private readonly FrechetEstimator _estimator = new(reference, rows.Count);
    private readonly int _width = reference.Mean.Length;

    public override void Add(FeatureBlock block) => _estimator.Add(block.Of(kind));

    public override async Task<Distance> FinishAsync(CancellationToken cancellation)
    {
        var fit = _estimator.Finish();
        if (!fit.HasInfluence)
        {
            return new Distance(fit.Distance)
            {
                Note =
                    $"Too few samples to say: an error bar needs more than the {_width:N0} features, "
                    + $"and there are {rows.Count:N0}.",
            };
        }

        var influence = await InfluenceAsync(fit, cancellation);
        var tooFew = $"Too few samples to extrapolate: {rows.Count:N0}, for {_width:N0} features.";
        return new Distance(fit.Distance)
        {
            StandardError = Uncertainty.StandardError(influence),
            Extrapolated = fit.Extrapolated,
            Note = fit.Extrapolated is null ? tooFew : null,
            Influence = influence,
        };
    }

    private async Task<double[]> InfluenceAsync(FrechetFit fit, CancellationToken cancellation)
    {
        var influence = new double[rows.Count];
        var done = 0;
        void AddInfluence(ReadOnlySpan<float> features)
        {
            var count = features.Length / _width;
            fit.Influence(features, influence.AsSpan(done, count));
            done += count;
        }

        await rows.ReadAsync(extraction, kind, AddInfluence, cancellation);
        return influence;
    }
}
