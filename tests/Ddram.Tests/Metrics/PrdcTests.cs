using Ddram.Metrics;
using Ddram.Metrics.Pairs;

namespace Ddram.Tests.Metrics;

public sealed class PrdcTests
{
    private const int Neighbours = 5;

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Fact]
    public void Features_give_the_expected_scores()
    {
        var (precision, recall, density, coverage) = All(
            Prdc.Of(Features.Read("generated.npy"), Features.Read("reference.npy"), Features.Width, Token)
        );

        Close.Equal(
            new[] { "precision", "recall", "density", "coverage" }.Select(key => Features.Expected(key)),
            [precision, recall, density, coverage],
            1e-12
        );
    }

    [Fact]
    public void Sets_of_several_tiles_score_as_the_definition_says()
    {
        var random = new Random(1);
        float[] samples = [.. Features.Normals(random, 2 * (InnerProducts.Side + 1)).Select(value => value + 1)],
            reference = Features.Normals(random, 2 * (InnerProducts.Side + 130));
        float[][] made = [.. samples.Chunk(2)],
            real = [.. reference.Chunk(2)];
        static double Distance(float[] a, float[] b) => double.Hypot((double)a[0] - b[0], (double)a[1] - b[1]);
        static (float[] Centre, double Radius)[] Balls(float[][] set) =>
            [.. set.Select(row => (row, set.Select(other => Distance(row, other)).Order().ElementAt(Neighbours)))];
        static bool Holds((float[] Centre, double Radius) ball, float[] row) =>
            Distance(ball.Centre, row) < ball.Radius;
        var madeBalls = Balls(made);
        var realBalls = Balls(real);

        var scores = Prdc.Of(samples, reference, 2, Token);

        Assert.Equal(made.Average(row => realBalls.Any(ball => Holds(ball, row)) ? 1 : 0), scores.Precision, 1e-12);
        Assert.Equal(real.Average(row => madeBalls.Any(ball => Holds(ball, row)) ? 1 : 0), scores.Recall, 1e-12);
        Assert.Equal(
            made.Average(row => realBalls.Count(ball => Holds(ball, row))) / Neighbours,
            scores.Density,
            1e-12
        );
        Assert.Equal(realBalls.Average(ball => made.Any(row => Holds(ball, row)) ? 1 : 0), scores.Coverage, 1e-12);
    }

    [Theory]
    [InlineData(Neighbours + 1)]
    [InlineData(600)]
    public void A_set_against_itself_scores_exactly_one(int count)
    {
        var rows = Features.Read("reference.npy", count);

        Assert.Equal((1.0, 1.0, 1.0, 1.0), All(Prdc.Of(rows, rows, Features.Width, Token)));
    }

    [Fact]
    public void Copies_of_one_real_row_are_precise_and_recall_nothing()
    {
        var reference = Features.Read("reference.npy");
        float[] samples = [.. Enumerable.Repeat(reference[..Features.Width], 20).SelectMany(row => row)];

        var scores = Prdc.Of(samples, reference, Features.Width, Token);

        Assert.Equal((1, 0), (scores.Precision, scores.Recall));
    }

    [Fact]
    public void Adms_balls_reach_the_third_neighbour_and_hold_their_edge()
    {
        // The reference's outermost balls reach −3 and 6.
        float[] reference = [0, 1, 2, 3];
        float[] samples = [-3, 6, 6.5f, 7, 7.5f];

        var scores = Prdc.Of(samples, reference, 1, BallRule.Adm, Token);

        Assert.Equal(2 / 5.0, scores.Precision);
    }

    [Fact]
    public void Too_few_rows_are_refused() =>
        Assert.Contains(
            "6 rows of the samples, and there are 5",
            Assert.Throws<ArgumentException>(() => Prdc.Of(new float[5], new float[9], 1, Token)).Message
        );

    [Fact]
    public void It_can_be_cancelled() =>
        Assert.Throws<OperationCanceledException>(() =>
            Prdc.Of(new float[9], new float[9], 1, new CancellationToken(canceled: true))
        );

    private static (double, double, double, double) All(Prdc scores) =>
        (scores.Precision, scores.Recall, scores.Density, scores.Coverage);
}
