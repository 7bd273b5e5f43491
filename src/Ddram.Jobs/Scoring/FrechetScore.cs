using Ddram.Jobs.Resolved;

namespace Ddram.Jobs.Scoring;

/// <summary>The Fréchet distance of an extractor's features. Every metric that has a reference gives it.</summary>
internal sealed class FrechetScore : Score
{
    private static readonly ScoreKey Distance = new("frechet", Heading: null)
    {
        StandardError = "standardError",
        Extrapolated = "extrapolated",
        StatesNulls = true,
    };

    public override string Name => "frechet";

    public override string Title => "a Fréchet distance";

    public override ScoreNeeds Needs => ScoreNeeds.Reference;

    public override IReadOnlyList<ScoreKey> Keys { get; } = [Distance];

    public override bool IsHigherBetter => false;

    public override string Meaning => "how far the samples' features lie from those of the reference";

    public override int FewestSamples(Protocol? protocol) => 2;

    public override Task<Scorer> StartAsync(ScoreInputs inputs) =>
        DistanceScorer.StartAsync(inputs, FeatureKind.Usual, Distance);
}
