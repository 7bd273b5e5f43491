namespace Ddram.Jobs.Scoring;

/// <summary>The Kernel Inception Distance, over random subsets.</summary>
internal sealed class KidScore : Score
{
    private const string Mean = "kid.mean";
    private const string Std = "kid.std";

    public override string Name => "kid";

    public override ScoreNeeds Needs => ScoreNeeds.Reference | ScoreNeeds.PairsOfRows;

    public override IReadOnlyList<ScoreKey> Keys { get; } = [new(Mean, "KID") { Std = Std }];

    public override bool IsHigherBetter => false;

    public override string Meaning => "how well a kernel tells the samples' features from those of the reference";

    public override int FewestSamples(Protocol? protocol) => 2;

    public override Task<Scorer> StartAsync(ScoreInputs inputs) => Task.FromResult<Scorer>(new KidScorer(inputs));

    private sealed class KidScorer(ScoreInputs inputs) : Scorer
    {
        public override async Task<ScoreValues> FinishAsync()
        {
            var (samples, reference) = await inputs.AllRows.Value;
            var (mean, std) = Metrics.Kid.Of(samples, reference, inputs.Metric.Width, inputs.Cancellation);
            return new ScoreValues { [Mean] = mean, [Std] = std };
        }
    }
}
