using Ddram.Jobs.Resolved;
using Ddram.Jobs.Results;
using Ddram.Metrics;
using Ddram.Worker.Scoring;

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

        Assert.True(asSpatial.SfidStandardError > 0);
        Assert.NotEqual(asSpatial.StandardError, asSpatial.SfidStandardError);
        Assert.Equal(
            (asUsual.Frechet, asUsual.StandardError, asUsual.Extrapolated),
            (asSpatial.Sfid!.Value, asSpatial.SfidStandardError, asSpatial.SfidExtrapolated)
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
        var scorer = new MetricScorer(metric, rows, DistanceOf(FeatureKind.Usual), DistanceOf(FeatureKind.Spatial));
        await rows.ReadCheckedAsync(scorer.Add, TestContext.Current.CancellationToken);
        var (scores, _) = await scorer.FinishAsync(() => Task.FromResult<float[]>([]), CancellationToken.None);
        return scores;

        DistanceScorer DistanceOf(FeatureKind kind)
        {
            var width = metric.Extraction.WidthOf(kind);
            var reference = new Moments(width);
            reference.Add(Array.ConvertAll(Values(width, seed: 3), value => 2 * value));
            return new DistanceOfRows(rows, metric.Extraction, kind, reference.ToStatistics());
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
