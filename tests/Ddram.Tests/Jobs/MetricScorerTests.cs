using Ddram.Coordinator.Web;
using Ddram.Jobs.Resolved;
using Ddram.Jobs.Results;
using Ddram.Jobs.Scoring;
using Ddram.Metrics;

namespace Ddram.Tests.Jobs;

public sealed class MetricScorerTests
{
    private const int Rows = 200;

    [Fact]
    public async Task Sfid_has_the_error_bar_that_its_features_would_have_as_the_usual_ones()
    {
        var narrow = Values(width: 3, seed: 1);
        var wide = Values(width: 5, seed: 2);

        var asSpatial = await ScoreAsync(usual: narrow, spatial: wide);
        var asUsual = await ScoreAsync(usual: wide, spatial: narrow);

        Assert.True(asSpatial["sfidStandardError"] > 0);
        Assert.NotEqual(asSpatial["standardError"], asSpatial["sfidStandardError"]);
        Assert.Equal(
            (asUsual["frechet"], asUsual["standardError"], asUsual["extrapolated"]),
            (asSpatial["sfid"], asSpatial["sfidStandardError"], asSpatial["sfidExtrapolated"])
        );
    }

    private static float[] Values(int width, int seed)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, Rows * width).Select(_ => random.NextSingle())];
    }

    private static async Task<Scores> ScoreAsync(float[] usual, float[] spatial)
    {
        var file = new StoredFile("file", new string('0', 64));
        var metric = new Metric(file, file, usual.Length / Rows, "FID")
        {
            Scores = [Score.Frechet, Score.Sfid],
            SpatialWidth = spatial.Length / Rows,
        };
        var rows = new RowsInMemory(new FeatureBlock(metric.Extraction, usual, Logits: [], spatial));
        var inputs = new ScoreInputs(metric, rows, Strata: [], TestContext.Current.CancellationToken)
        {
            ReferenceStatisticsAsync = kind => Task.FromResult(ReferenceOf(kind)),
            OwnStatisticsAsync = _ => Task.FromResult<Statistics?>(null),
            AllRows = new(() => throw new InvalidOperationException("A distance needs no pairs of rows.")),
        };
        var scorer = await MetricScorer.StartAsync(inputs);
        await rows.ReadCheckedAsync(scorer.Add, TestContext.Current.CancellationToken);
        var (scores, _) = await scorer.FinishAsync();
        return scores;

        Statistics ReferenceOf(FeatureKind kind)
        {
            var width = metric.Extraction.WidthOf(kind);
            var reference = new Moments(width);
            reference.Add(Array.ConvertAll(Values(width, seed: 3), value => 2 * value));
            return reference.ToStatistics();
        }
    }

    private sealed class RowsInMemory(FeatureBlock block) : FeatureRows(Rows)
    {
        public override Task<Outcome> ReadCheckedAsync(Action<FeatureBlock> take, CancellationToken cancellation)
        {
            take(block);
            return Task.FromResult(new Outcome());
        }

        public override Task ReadAsync(
            Extraction extraction,
            FeatureKind kind,
            Action<ReadOnlySpan<float>> take,
            CancellationToken cancellation
        )
        {
            take(block.Of(kind));
            return Task.CompletedTask;
        }
    }
}
