using Ddram.Jobs.Resolved;

namespace Ddram.Jobs.Scoring;

/// <summary>sFID: the Fréchet distance of Inception's spatial features.</summary>
internal sealed class SpatialFrechetScore : Score
{
    private static readonly ScoreKey Distance = new("sfid", "sFID")
    {
        StandardError = "sfidStandardError",
        Extrapolated = "sfidExtrapolated",
    };

    public override string Name => "sfid";

    public override ScoreNeeds Needs => ScoreNeeds.Reference | ScoreNeeds.Spatial;

    public override IReadOnlyList<ScoreKey> Keys { get; } = [Distance];

    public override bool IsHigherBetter => false;

    public override string Meaning => "how far the samples' spatial features lie from those of the reference";

    public override int FewestSamples(Protocol? protocol) => 2;

    public override Task<Scorer> StartAsync(ScoreInputs inputs) =>
        DistanceScorer.StartAsync(inputs, FeatureKind.Spatial, Distance);
}
