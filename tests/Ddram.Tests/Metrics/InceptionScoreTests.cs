using Ddram.Metrics;
using Ddram.Tests.Formats;

namespace Ddram.Tests.Metrics;

public sealed class InceptionScoreTests
{
    [Fact]
    public void Logits_give_the_expected_score_however_they_are_batched()
    {
        float[] logits = [.. Features.Read("generated.npy").Chunk(Features.Width).SelectMany(row => row[..16])];

        var (mean, std) = Score(logits, 16, batch: 500);

        Assert.Equal(1, mean / Features.Expected("inceptionScoreOfFirst16Columns", "mean"), 1e-6);
        Assert.Equal(1, std / Features.Expected("inceptionScoreOfFirst16Columns", "std"), 1e-6);
        Assert.Equal((mean, std), Score(logits, 16, batch: 7));
    }

    [Fact]
    public void Certain_logits_score_the_number_of_classes_in_each_split_when_the_splits_are_unequal()
    {
        // 25 rows take three of four classes in turn, in splits of two and of three.
        float[] logits = [.. Enumerable.Range(0, 25 * 4).Select(i => i / 4 % 3 == i % 4 ? 1e4f : -1e4f)];

        var (mean, std) = Score(logits, 4, batch: 25);

        Close.Equal([2.5, 0.5], [mean, std], 1e-12);
    }

    [Fact]
    public void A_short_last_split_of_adms_counts_as_much_as_a_whole_one()
    {
        using var set = TestImages.OpenData("scoring/steps/logits-5200.npy");
        var logits = set.ReadFeatures()!;
        var score = new InceptionScore(logits.Width, logits.Rows, InceptionScore.AdmSplitRows);

        score.Add(logits.Values);

        Assert.Equal(2.64566136, score.Finish().Mean, 1e-6);
    }

    [Fact]
    public void The_influences_give_the_spread_that_other_samples_would()
    {
        const int Classes = 8;
        const int Rows = 1000;
        var random = new Random(1);
        var means = new double[200];
        var errors = new double[means.Length];
        for (var repeat = 0; repeat < means.Length; repeat++)
        {
            float[] logits = [.. Enumerable.Range(0, Rows * Classes).Select(_ => 12 * random.NextSingle())];
            var score = new InceptionScore(Classes, Rows);
            score.Add(logits);
            var influence = new double[Rows];
            score.Influence(firstRow: 0, logits, influence);
            means[repeat] = score.Finish().Mean;
            errors[repeat] = Uncertainty.StandardError(influence, strata: []);
        }

        Assert.InRange(errors.Average() / MeanAndStd.Of(means).Std, 0.85, 1.15);
    }

    [Fact]
    public void Too_few_rows_too_many_and_a_nan_are_refused()
    {
        Assert.Throws<ArgumentOutOfRangeException>(() => new InceptionScore(2, InceptionScore.Splits - 1));
        Assert.Throws<InvalidOperationException>(() => new InceptionScore(2, 10).Finish());
        Assert.Throws<ArgumentException>(() => new InceptionScore(2, 10).Add(new float[22]));
        Assert.Throws<ArgumentException>(() => new InceptionScore(2, 10).Add([0, float.NaN]));
    }

    private static (double Mean, double Std) Score(float[] logits, int classes, int batch)
    {
        var score = new InceptionScore(classes, logits.Length / classes);
        foreach (var part in logits.Chunk(batch * classes))
        {
            score.Add(part);
        }

        return score.Finish();
    }
}
