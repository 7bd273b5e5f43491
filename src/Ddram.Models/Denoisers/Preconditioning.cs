using Ddram.Models.Onnx;
using Ddram.Sampling.Conventions;

namespace Ddram.Models.Denoisers;

/// <summary>
/// What makes a network F a denoiser: D(y; σ) = Skip·y + Out·F(In·y, Level), as in Table 1 of Karras et al. (2022).
/// Each factor has one value for each sample, and a null one is 1. Every operator here means the same from opset 7 on,
/// so that it can go into a user's graph.
/// </summary>
internal sealed record Preconditioning(Value? Skip, Value Out, Value? In, Value Level)
{
    /// <summary>EDM's own, which keeps the network's input and target at unit variance.</summary>
    public static Preconditioning Edm(Value sigma, double sigmaData)
    {
        var scale = InverseNorm(sigma, sigmaData);
        return new(
            Skip: scale * scale * (sigmaData * sigmaData),
            Out: sigma * scale * sigmaData,
            In: scale,
            Level: sigma.Apply("Log") * 0.25
        );
    }

    /// <summary>
    /// A network that is given a sample of unit variance, and predicts the noise, v or the clean sample.
    /// </summary>
    /// <param name="predicts">As in a job, but not flow.</param>
    public static Preconditioning VariancePreserving(Value sigma, Value timestep, string predicts)
    {
        var scale = InverseNorm(sigma, 1);
        return predicts switch
        {
            "noise" => new(Skip: null, Out: sigma * -1, In: scale, timestep),
            "v" => new(Skip: scale * scale, Out: sigma * scale * -1, In: scale, timestep),
            "sample" => new(Skip: sigma * 0, Out: (sigma * 0) + 1, In: scale, timestep),
            _ => throw new ArgumentException($"'{predicts}' is not predicted at timesteps.", nameof(predicts)),
        };
    }

    /// <summary>A network that is given x = (1 − s)·data + s·noise, where s = σ/(1 + σ).</summary>
    /// <param name="predicts">As in a job, but not v. A flow points the way in which the network's time grows.</param>
    public static Preconditioning StraightPath(Value sigma, TimeRange time, string predicts)
    {
        var dataShare = (sigma + 1).Apply("Reciprocal");
        var level = Time(sigma, time);
        var direction = Math.Sign(time.Data - time.Noise);
        return predicts switch
        {
            "flow" or "mean-flow" => new(Skip: dataShare, Out: sigma * dataShare * direction, In: dataShare, level),
            "noise" => new(Skip: null, Out: sigma * -1, In: dataShare, level),
            "sample" => new(Skip: sigma * 0, Out: (sigma * 0) + 1, In: dataShare, level),
            _ => throw new ArgumentException($"'{predicts}' is not predicted on a straight path.", nameof(predicts)),
        };
    }

    /// <summary>The factor <see cref="Skip"/> at one level, which follows from the prediction alone.</summary>
    public static double SkipOf(string predicts, double sigma) =>
        predicts switch
        {
            "noise" => 1,
            "v" => 1 / (1 + (sigma * sigma)),
            "sample" => 0,
            _ => 1 / (1 + sigma),
        };

    /// <summary>The network's time at each σ. Each end has a share of its own, so that nothing cancels near it.</summary>
    public static Value Time(Value sigma, TimeRange time)
    {
        var dataShare = (sigma + 1).Apply("Reciprocal");
        return (sigma * dataShare * time.Noise) + (dataShare * time.Data);
    }

    /// <summary>
    /// The timestep of each σ, as N × 1: linear in log σ between a table's entries, and held at its ends.
    /// </summary>
    public static Value Timestep(Value sigma, IReadOnlyList<double> table)
    {
        var graph = sigma.Graph;
        var logSigma = sigma.Reshape(-1, 1).Apply("Log");
        var gaps = table.Count - 1;
        if (gaps == 0)
        {
            return logSigma * 0;
        }

        // The timestep is the sum, over the gaps between entries, of the share of each gap that lies below σ.
        float[] starts = [.. table.SkipLast(1).Select(level => (float)Math.Log(level))];
        float[] slopes = [.. table.Zip(table.Skip(1), (low, high) => (float)(1 / Math.Log(high / low)))];
        var past = ((logSigma - graph.Constant(starts, gaps)) * graph.Constant(slopes, gaps)).Apply("Relu");
        var shares = 1 - (1 - past).Apply("Relu");
        return shares.MatMul(graph.Constant([.. Enumerable.Repeat(1f, gaps)], gaps, 1));
    }

    public Value InputFrom(Value y) => In is null ? y : y * In;

    public Value Denoise(Value y, Value prediction) => (Skip is null ? y : y * Skip) + (prediction * Out);

    /// <summary>1/√(σ² + other²).</summary>
    private static Value InverseNorm(Value sigma, double other) =>
        ((sigma * sigma) + (other * other)).Apply("Sqrt").Apply("Reciprocal");
}
