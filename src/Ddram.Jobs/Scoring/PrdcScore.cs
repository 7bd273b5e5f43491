namespace Ddram.Jobs.Scoring;

/// <summary>Precision, recall, density and coverage, from balls that reach each row's nearest neighbours.</summary>
internal sealed class PrdcScore : Score
{
    private const string Precision = "precision";
    private const string Recall = "recall";
    private const string Density = "density";
    private const string Coverage = "coverage";

    public override string Name => "prdc";

    public override ScoreNeeds Needs => ScoreNeeds.Reference | ScoreNeeds.PairsOfRows;

    public override IReadOnlyList<ScoreKey> Keys { get; } =
    [new(Precision, "Precision"), new(Recall, "Recall"), new(Density, "Density"), new(Coverage, "Coverage")];

    public override bool IsHigherBetter => true;

    public override string Meaning => "what share of the samples lies near the reference";

    public override int FewestSamples(Protocol? protocol) => protocol.Balls().FewestRows;

    public override Task<Scorer> StartAsync(ScoreInputs inputs) => Task.FromResult<Scorer>(new PrdcScorer(inputs));

    private sealed class PrdcScorer(ScoreInputs inputs) : Scorer
    {
        public override async Task<ScoreValues> FinishAsync()
        {
            var metric = inputs.Metric;
            var (samples, reference) = await inputs.AllRows.Value;
            var prdc = Metrics.Prdc.Of(samples, reference, metric.Width, metric.Protocol.Balls(), inputs.Cancellation);
            var values = new ScoreValues { [Precision] = prdc.Precision, [Recall] = prdc.Recall };

            // A protocol by itself gives only precision and recall.
            if (metric.Scores.Contains(Prdc))
            {
                values[Density] = prdc.Density;
                values[Coverage] = prdc.Coverage;
            }

            return values;
        }
    }
}
