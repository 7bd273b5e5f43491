using System.Numerics.Tensors;
using Ddram.Models.Denoisers;
using Ddram.Sampling.Noise;
using Ddram.Sampling.Steps;

namespace Ddram.Models.Fusion;

/// <summary>
/// Looks for a wrong convention, with no data. Far above the data's spread, a trained denoiser's answer hardly depends
/// on its input. A wrong prediction, direction or scale of time makes it follow the input, or its negative.
/// </summary>
/// <param name="predicts">What the network is taken to predict.</param>
/// <param name="noise">The unit normals that the batch starts from.</param>
/// <param name="run">Runs a plan on one batch, always with the same seeds and conditions.</param>
internal sealed class ConventionCheck(string predicts, float[] noise, Func<SamplingPlan, float[]> run)
{
    public const string Warning =
        "Its convention looks wrong: given almost pure noise, its answer follows that noise, which a trained model's "
        + "does not. Check 'predicts', and 'time' or 'betas'. A network that has barely been trained, or whose data "
        + "spreads far beyond -1 to 1, can show the same.";

    /// <summary>Over all of its rows. A CPU's usual batch has as many.</summary>
    public const int EnoughValues = 1 << 12;

    private const double HighLevel = 10;

    // For data of unit variance, an exact denoiser's slope at the high level is at most 0.1.
    private const double LargestSlope = 0.3;

    // At some level, a trained network's output is closely tied to its input. One with random weights stays below this.
    private const double LeastCosine = 0.65;

    private static readonly double[] LowerLevels = [1, 0.1];

    /// <summary>Null for a model that has no convention to get wrong, or that does not reach the high level.</summary>
    /// <param name="run">Runs a plan on these seeds.</param>
    public static ConventionCheck? Of(Denoiser denoiser, ulong[] seeds, Func<SamplingPlan, float[]> run)
    {
        if (denoiser.Facts.Reading.Predicts is not { } predicts || denoiser.NoiseRange.Max < HighLevel)
        {
            return null;
        }

        var size = denoiser.SampleSize;
        var noise = new float[seeds.Length * size];
        foreach (var (row, seed) in seeds.Index())
        {
            NoiseMix.Start(1).Fill(seed, noise.AsSpan(row * size, size));
        }

        return new ConventionCheck(predicts, noise, run);
    }

    /// <summary>It takes two calls, and up to four more if the first look wrong.</summary>
    public bool LooksWrong()
    {
        var response = Response(HighLevel);
        var slope = TensorPrimitives.Dot<float>(response, noise) / TensorPrimitives.Dot<float>(noise, noise);

        // An untrained network fails under every convention, so its failing says nothing of this one.
        return Math.Abs(slope) > LargestSlope
            && (IsTiedToNoise(response, HighLevel) || LowerLevels.Any(level => IsTiedToNoise(Response(level), level)));
    }

    private static SamplingPlan Plan(double scale, Stage stage) => new(NoiseMix.Start(scale), [new FixedStep(stage)]);

    /// <summary>How the answer moves with the noise: half the difference between the answers to y and to −y.</summary>
    private float[] Response(double sigma)
    {
        // Over a step of no length, a mean flow is a plain flow.
        var stage = new Stage(sigma) { EndSigma = sigma }.Set(Term.Y, Term.D);
        var scale = double.Hypot(1, sigma);
        return [.. run(Plan(scale, stage)).Zip(run(Plan(-scale, stage)), (plus, minus) => (plus - minus) / 2)];
    }

    /// <summary>Takes out of the response what the convention itself adds, which leaves the network's own part.</summary>
    private bool IsTiedToNoise(float[] response, double sigma)
    {
        var skipped = Preconditioning.SkipOf(predicts, sigma) * double.Hypot(1, sigma);
        float[] own = [.. response.Zip(noise, (answer, z) => (float)(answer - (skipped * z)))];

        // What is left of a network that gives a constant is rounding.
        var isAboveRounding = TensorPrimitives.Norm<float>(own) > 1e-3 * TensorPrimitives.Norm<float>(noise);
        return isAboveRounding && Math.Abs(TensorPrimitives.CosineSimilarity<float>(own, noise)) > LeastCosine;
    }
}
