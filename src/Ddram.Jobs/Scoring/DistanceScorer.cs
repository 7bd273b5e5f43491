using Ddram.Jobs.Resolved;
using Ddram.Metrics;

namespace Ddram.Jobs.Scoring;

/// <summary>Works out a run's Fréchet distance on one kind of features, and how far it can be trusted.</summary>
internal static class DistanceScorer
{
    /// <param name="key">It must have a standard error and an extrapolation.</param>
    public static async Task<Scorer> StartAsync(ScoreInputs inputs, FeatureKind kind, ScoreKey key)
    {
        var reference = await inputs.ReferenceStatisticsAsync(kind);
        var own = await inputs.OwnStatisticsAsync(kind);
        return own is null ? new OfRows(inputs, kind, key, reference) : new OfStatistics(key, own, reference);
    }

    /// <summary>For a run whose file has its statistics.</summary>
    private sealed class OfStatistics(ScoreKey key, Statistics own, Statistics reference) : Scorer
    {
        public override Task<ScoreValues> FinishAsync()
        {
            var values = new ScoreValues
            {
                [key.Name] = Frechet.Distance(own, reference),
                Note = "Statistics alone give no error bar. Give the images, or their features.",
            };
            return Task.FromResult(values);
        }
    }

    /// <summary>For a run that has rows. It reads them a second time, for the error bar.</summary>
    private sealed class OfRows(ScoreInputs inputs, FeatureKind kind, ScoreKey key, Statistics reference) : Scorer
    {
        private readonly FrechetEstimator _estimator = new(reference, inputs.Rows.Count, inputs.Strata);
        private readonly int _width = reference.Mean.Length;
        private readonly int _count = inputs.Rows.Count;

        public override void Add(FeatureBlock block) => _estimator.Add(block.Of(kind));

        public override async Task<ScoreValues> FinishAsync()
        {
            var fit = _estimator.Finish();
            if (!fit.HasInfluence)
            {
                return new ScoreValues
                {
                    [key.Name] = fit.Distance,
                    Note =
                        $"Too few samples to say: an error bar needs more than the {_width:N0} features, "
                        + $"and there are {_count:N0}.",
                };
            }

            var influence = await inputs.InfluenceAsync(kind, (_, rows, values) => fit.Influence(rows, values));
            return new ScoreValues
            {
                [key.Name] = fit.Distance,
                [key.StandardError!] = Uncertainty.StandardError(influence.Values, inputs.Strata),
                [key.Extrapolated!] = fit.Extrapolated,
                Note = fit.Extrapolated is null ? WhyNotExtrapolated() : null,
                Influence = influence,
            };
        }

        private string WhyNotExtrapolated()
        {
            if (_count / 2 <= _width)
            {
                return $"Too few samples to extrapolate: {_count:N0}, for {_width:N0} features.";
            }

            var strata = inputs.Strata.Distinct().Count();
            return $"Too few samples to extrapolate: it takes two for each of the {strata:N0} classes or conditions, "
                + $"and there are {_count:N0}.";
        }
    }
}
