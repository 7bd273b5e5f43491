using Ddram.Jobs.Resolved;

namespace Ddram.Jobs.Scoring;

/// <summary>The Inception Score, over splits of the samples. It never looks at a reference.</summary>
internal sealed class InceptionScoreOfLogits : Score
{
    private const string Mean = "inceptionScore.mean";
    private const string Std = "inceptionScore.std";

    public override string Name => "inception-score";

    public override ScoreNeeds Needs => ScoreNeeds.Logits | ScoreNeeds.MixedOrder;

    public override IReadOnlyList<ScoreKey> Keys { get; } = [new(Mean, "Inception Score") { Std = Std }];

    public override bool IsHigherBetter => true;

    public override string Meaning => "how surely a classifier tells each sample's class, and how many classes it sees";

    public override int FewestSamples(Protocol? protocol) =>
        protocol.SplitRows() is null ? Metrics.InceptionScore.Splits : 1;

    public override Task<Scorer> StartAsync(ScoreInputs inputs) => Task.FromResult<Scorer>(new SplitScorer(inputs));

    private sealed class SplitScorer(ScoreInputs inputs) : Scorer
    {
        private readonly Metrics.InceptionScore _splits = new(
            inputs.Metric.Logits,
            inputs.Rows.Count,
            inputs.Metric.Protocol.SplitRows()
        );

        public override void Add(FeatureBlock block) => _splits.Add(block.Logits);

        public override async Task<ScoreValues> FinishAsync()
        {
            var (mean, std) = _splits.Finish();
            var ranksRuns = inputs.Metric.Leading == InceptionScore;
            return new ScoreValues
            {
                [Mean] = mean,
                [Std] = std,
                Influence = ranksRuns ? await inputs.InfluenceAsync(FeatureKind.Logits, _splits.Influence) : null,
            };
        }
    }
}
